"""Reading an effect factor off paired runs at several exposure factors."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

NOTICEABLE = 0.02  # of the control; a smaller turn of the curve is not reported
RECOVERED_WITHIN = 0.10
FAR_APART = 1.5  # an estimate between factors with a higher ratio gets a note


class Estimate(NamedTuple):
    factor: float | None
    low: float | None = None
    high: float | None = None
    note: str = ""


def margin(differences: np.ndarray) -> np.ndarray:
    """Half the 95% interval of the mean over runs, which are the last axis. NaN for one run."""
    runs = differences.shape[-1]
    if runs < 2:
        return np.full(differences.shape[:-1], np.nan)
    return stdtrit(runs - 1, 0.975) * differences.std(axis=-1, ddof=1) / math.sqrt(runs)


def brackets(control: np.ndarray, exposed: np.ndarray, percent: float) -> list[int]:
    """The first factor at which the level may be reached, is reached in the mean, and is surely reached; 0 for none."""
    beyond = (1 - percent / 100) * control - exposed
    mean, half = beyond.mean(axis=1), margin(beyond)
    return [int(np.argmax(curve >= 0)) for curve in (mean + half, mean, mean - half)]


def _turns_back(control: np.ndarray, exposed: np.ndarray) -> bool:
    """Whether a higher factor somewhere does clearly less harm than a lower one, or than none."""
    runs = np.vstack([control, exposed])
    worst_before = [int(np.argmin(runs[:n].mean(axis=1))) for n in range(1, len(runs))]
    gains = exposed - runs[worst_before]
    return bool((gains.mean(axis=1) > np.fmax(2 * margin(gains), NOTICEABLE * control.mean())).any())


def estimate(factors: np.ndarray, control: np.ndarray, exposed: np.ndarray, percent: float) -> Estimate:
    """`control` is by run and `exposed` by factor and run.

    The interval is Fieller's, for a ratio of paired means. Nothing is known of the curve between two factors, so each
    end moves outward to a factor that was run.
    """
    if control.mean() <= 0:
        return Estimate(None, note="the control has none, so no effect is defined")
    beyond = (1 - percent / 100) * control - exposed  # above 0 where the effect exceeds the level
    mean, half = beyond.mean(axis=1), margin(beyond)
    shape = "the response is not monotonic" if _turns_back(control, exposed) else ""
    if not (mean >= 0).any():
        return Estimate(
            None, note=f"{percent:g}% is never reached, up to a factor of {factors[-1]:.4g}" + (shape and f"; {shape}")
        )
    first = int(np.argmax(mean >= 0))
    if first == 0:
        return Estimate(None, note=f"{percent:g}% is already exceeded at the lowest factor, {factors[0]:.4g}")
    if (mean[first:] + np.nan_to_num(half[first:]) < 0).any():
        return Estimate(
            None,
            note=f"not monotonic: {percent:g}% is reached by a factor of {factors[first]:.4g}, but not at some above",
        )
    maybe, _, surely = brackets(control, exposed, percent)
    ends = factors[first - 1 : first + 1]
    wide = f"interpolated between the factors {ends[0]:g} and {ends[1]:g}" if ends[1] > FAR_APART * ends[0] else ""
    return Estimate(
        float(np.exp(np.interp(0, mean[first - 1 : first + 1], np.log(ends)))),
        float(factors[maybe - 1]) if maybe else None,
        float(factors[surely]) if surely else None,
        "; ".join(filter(None, (shape, wide))),
    )


def recovery(control: np.ndarray, exposed: np.ndarray, breeds: bool) -> dict[str, object]:
    """From mean abundance by day. Days on which the control has under 1% of its peak are not judged."""
    days = np.flatnonzero(control > 0.01 * control.max())
    affected = days[exposed[days] < (1 - RECOVERED_WITHIN) * control[days]]
    if not len(affected):
        return {
            "first_day_affected": None,
            "day_recovered": None,
            "recovery_days": None,
            "note": "never 10% below the control",
        }
    if not breeds or affected[-1] == days[-1]:
        note = "not recovered by the end" if breeds else "no eggs are laid, so the population cannot recover"
        return {"first_day_affected": int(affected[0]), "day_recovered": None, "recovery_days": None, "note": note}
    back = int(days[days > affected[-1]][0])
    return {
        "first_day_affected": int(affected[0]),
        "day_recovered": back,
        "recovery_days": back - int(affected[0]),
        "note": "",
    }
