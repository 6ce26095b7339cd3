"""Against a clock that the test moves."""

from itertools import chain, cycle, repeat

import pytest

from bench.measure.timing import Clock
from bench.row import WIDE_SPREAD

UNEVEN = (0.03, 0.06, 0.09)


def typical(durations):
    taken = []
    clock = Clock(lambda: None, lambda: sum(taken))
    return clock.typical(lambda _: taken.append(next(durations)), [None], 0.06), len(taken)


def test_a_steady_time_is_measured_once():
    assert typical(repeat(0.06)) == (pytest.approx((0.06, 0)), 3)


def test_a_disturbed_time_is_measured_again():
    assert typical(chain(UNEVEN, repeat(0.055))) == (pytest.approx((0.055, 0)), 6)


def test_a_time_that_stays_wide_keeps_its_spread():
    time, calls = typical(cycle(UNEVEN))
    assert (calls, time.spread > WIDE_SPREAD) == (9, True)
