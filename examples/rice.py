"""A weight code with a parameter: --weight-code 'examples/rice.py:rice(shift=0:3)'."""


def rice(n, p, k, shift=1):
    """Golomb-Rice on the distance from np, folded as 0, -1, 1, -2, ..."""
    step = k - round(n * p)
    place = 2 * step if step >= 0 else -2 * step - 1
    low_bits = "".join(str(place >> i & 1) for i in reversed(range(shift)))
    return "0" * (place >> shift) + "1" + low_bits
