"""Our elementary functions against mpmath, and the cache of machine code."""

import math

import mpmath
import numpy as np
import pytest
from pytest import approx

from chironomus_cli.numerics import arithmetic, chance

RANDOM = np.random.default_rng(1)
SMALL = RANDOM.choice([-1, 1], 400) * 10 ** RANDOM.uniform(-20, 0, 400)
POSITIVE = np.r_[10 ** RANDOM.uniform(-320, 308, 400), RANDOM.uniform(0.5, 2, 800), 1 + SMALL]
ANY = np.r_[RANDOM.uniform(-700, 709, 400), RANDOM.uniform(-3, 3, 800), SMALL]
EXACT = {  # the function, where it is tried, and the error allowed in units of the last place
    "exp": (mpmath.exp, ANY, 1.5),
    "expm1": (mpmath.expm1, ANY, 2),
    "log": (mpmath.log, POSITIVE, 1.5),
    "log1p": (mpmath.log1p, np.r_[POSITIVE, SMALL], 2),
    "cbrt": (mpmath.cbrt, POSITIVE[POSITIVE > 1e-300], 1.5),
    "sin_turns": (lambda x: mpmath.sinpi(2 * x), ANY, 3),
    "erfc": (mpmath.erfc, np.r_[RANDOM.uniform(-6, 6, 800), SMALL], 8),
}


@pytest.mark.parametrize("name", EXACT)
def test_error_in_units_of_the_last_place(name):
    exact, points, allowed = EXACT[name]
    with mpmath.workdps(40):
        pairs = zip(getattr(arithmetic, name)(points).tolist(), map(exact, map(mpmath.mpf, points)), strict=True)
        assert max(abs(ours - true) / math.ulp(float(true)) for ours, true in pairs) <= allowed


def test_cosine_and_power():
    with mpmath.workdps(40):
        assert arithmetic.cos_turns(ANY) == approx([float(mpmath.cospi(2 * x)) for x in ANY], rel=0, abs=4e-16)
        bases = 10 ** RANDOM.uniform(-8, 8, 300)
        for exponent in (0.4, 2.5, -1.081):
            true = [float(mpmath.power(base, exponent)) for base in bases]
            assert arithmetic.power(bases, exponent) == approx(true, rel=1e-14, abs=0)
    assert [arithmetic.power(*pair) for pair in [(0.0, 0.4), (0.0, 0.0), (1.0, 7.0)]] == [0, 1, 1]


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p", "cbrt"])
def test_the_ends_of_the_range(name):
    points = np.array([0.0, 1.0, -1.0, -8.0, 800.0, -800.0, -740.0, np.inf, -np.inf, np.nan])
    with np.errstate(all="ignore"):
        assert getattr(arithmetic, name)(points) == approx(
            getattr(np, name)(points), rel=1e-15, abs=1e-323, nan_ok=True
        )


def test_sums_and_interpolation():
    values = RANDOM.normal(size=(50, 3))
    assert arithmetic.total(values) == approx(values.sum(axis=0))
    assert arithmetic.total(np.array([1e16, 1.0, 1.0, -1e16] * 8)) == 0  # strictly from first to last
    assert list(arithmetic.totals_from(np.arange(6.0), np.array([0, 2, 5]))) == [1, 9, 5]
    x, known = RANDOM.uniform(-1, 4, 100), ([0, 1, 1, 3], [5, 2, 7, 1])
    assert arithmetic.interpolate(np.r_[x, 0, 1, 3], *known) == approx(np.interp(np.r_[x, 0, 1, 3], *known))


def test_draws_in_sequence_are_even():
    draws = chance.Sequence(np.uint64(5), 14)
    assert np.bincount([draws.whole(2, 4) for _ in range(3000)]) == approx([0, 0, 1000, 1000, 1000], abs=80)
    assert np.mean([draws.uniform(1, 3) for _ in range(3000)]) == approx(2, abs=0.03)
