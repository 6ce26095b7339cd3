"""A weight code to start from: the side of np, then the distance from it in unary."""


def code(n, p, k):
    centre = round(n * p)
    if k > centre:
        return "1" + "0" * (k - centre - 1) + "1"
    return "0" + "0" * (centre - k) + "1"
