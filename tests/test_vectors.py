"""Wide numbers: each lane has the bits that numpy gives for single numbers."""

import numpy as np
import pytest

from chironomus_cli.numerics import chance
from chironomus_cli.numerics.compiled import ONE, entry, real
from chironomus_cli.numerics.vectors import LANES, count_of, lanes_from, narrowed, where, widened

RANDOM = np.random.default_rng(1)
ODD = real([0.0, -0.0, np.inf, -np.inf, np.nan, 1e-42, 3e38, -1.5])


@entry()
def _reals(a, b, found):
    count = 0
    for first in range(0, len(a), LANES):
        k = lanes_from(first)
        x, y = a[k], b[k]
        found[0][k], found[1][k], found[2][k] = x * y + ONE, (real(3) - x) / y, narrowed(widened(x) / 3.0)
        found[3][k], found[4][k], found[5][k] = max(x, y), min(x, ONE), np.ceil(-abs(x))
        found[6][k] = where((x < y) | ~(x >= ONE) & (y != x), x, y)
        count += count_of(x <= y)
    return count


@entry()
def _shuffled(keys, values, places, found):
    k = lanes_from(0)
    places[k] = chance.as_index(chance.mixed(keys[k] + chance.STRIDE), np.uint64(len(values)))
    found[k] = values[places[k]]
    values[places[k]] = -found[k]


@entry()
def _mixes_precisions(a):
    a[lanes_from(0)] *= 0.1


def test_each_lane_is_rounded_as_a_single_number():
    a, b = (np.r_[odd.ravel(), real(RANDOM.normal(0, 5, 960))] for odd in np.meshgrid(ODD, ODD))
    found = tuple(np.zeros_like(a) for _ in range(7))
    assert _reals(a, b, found) == np.count_nonzero(a <= b)
    with np.errstate(all="ignore"):
        expected = [a * b + 1, (3 - a) / b, real(a.astype(float) / 3), real(list(map(max, a, b)))]
        expected += [real([min(x, ONE) for x in a]), np.ceil(-abs(a)), np.where((a < b) | ~(a >= 1) & (b != a), a, b)]
    for ours, theirs in zip(found, expected, strict=True):
        assert np.array_equal(ours, theirs, equal_nan=True)
        assert (np.signbit(ours) == np.signbit(theirs))[~np.isnan(theirs)].all()


def test_a_wide_index_picks_elements_and_may_repeat():
    keys, table = RANDOM.integers(0, 1 << 64, LANES, np.uint64), np.arange(1.0, 21.0).reshape(10, 2)
    places, found, expected = np.zeros(LANES, np.uint64), np.zeros(LANES), table.copy()
    _shuffled(keys, table[:, 1], places, found)
    assert list(places) == list(chance.as_index(chance.combine(keys, 1), np.uint64(10)))
    assert list(found) == list(expected[places, 1])
    expected[places, 1] *= -1
    assert (table == expected).all()


def test_a_double_beside_single_precision_is_refused():
    """A single number would be widened there, so the two would round differently."""
    with pytest.raises(Exception, match="do not go together"):
        _mixes_precisions(np.ones(LANES, real))
