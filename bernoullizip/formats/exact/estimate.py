"""Whether LZMA2 is worth trying on a large file, for which it takes a second a megabyte."""

from bisect import bisect_left

from ...container.coders import general

ALWAYS = 1 << 21
"""Up to this many bytes it is tried on the whole file."""

_SAMPLES, _SAMPLE = 4, 1 << 18
_PROBES, _LONGEST_PROBE = 16, 1 << 10
_MARGIN = 0.9  # samples miss what a long run learns, so a model must lead by this much


def could_be_smaller(content: bytes, size: int) -> bool:
    """Whether LZMA2 may come near `size`. Samples give its rate, and probes what they miss."""
    if len(content) <= ALWAYS:
        return True
    starts = (i * (len(content) - _SAMPLE) // (_SAMPLES - 1) for i in range(_SAMPLES))
    packed = sum(
        len(general.pack(content[at : at + _SAMPLE], 2 * _SAMPLE, _SAMPLE, preset=6) or b"")
        for at in starts
    )
    estimate = _MARGIN * packed * len(content) / (_SAMPLES * _SAMPLE)
    if size > estimate:
        return True
    places = [(2 * i + 1) * len(content) // (2 * _PROBES) for i in range(_PROBES)]
    repeated = sum(_repeats_only_far_back(content, at) for at in places)
    return size > estimate * (1 - 2 * repeated / _PROBES)


def _repeats_only_far_back(content: bytes, at: int) -> bool:
    """Whether the dictionary has a match for the text here far longer than any within a sample."""

    def has_match(length: int, reach: int) -> bool:
        return content.find(content[at : at + length], max(at - reach, 0), at + length - 1) >= 0

    near = bisect_left(range(1, _LONGEST_PROBE), True, key=lambda n: not has_match(n, _SAMPLE // 2))
    return near < _LONGEST_PROBE - 1 and has_match(3 * near + 8, general.DICTIONARY)
