"""LPx: the factor on a whole profile at which x% of the individuals die by its end, with no background mortality."""

import math

from scipy.optimize import brentq

from ..config.toxicant import Toxicant
from ..deb import effects
from ..deb.damage import Course, excess


def _hazard(toxicant: Toxicant, course: Course, factor: float) -> float:
    """Damage is proportional to the factor, so one course serves for all."""
    return (toxicant.b_w or 0.0) * factor * float(excess(course, (toxicant.m_w or 0.0) / factor).sum())


def survival(toxicant: Toxicant, course: Course, factor: float) -> float:
    if toxicant.lethal == "IT":
        return effects.tolerant_share(factor * course.damage.max(), toxicant.m_w or 0.0, toxicant.shape)
    return math.exp(-_hazard(toxicant, course, factor))


def lethal_factor(toxicant: Toxicant, course: Course, percent: float) -> float | None:
    """None if no factor kills that many."""
    peak, m_w = float(course.damage.max()), toxicant.m_w or 0.0
    if peak <= 1e-200:
        return None
    if toxicant.lethal == "IT":
        return effects.tolerance(percent / 100, m_w, toxicant.shape) / peak
    wanted, slope = -math.log1p(-percent / 100), (toxicant.b_w or 0.0) * float(excess(course, 0.0).sum())
    if slope == 0:
        return None
    # Without a threshold the hazard is slope·factor, and the threshold takes at most b_w·m_w·duration from that.
    low = max(wanted / slope, m_w / peak)
    high = (wanted + (toxicant.b_w or 0.0) * m_w * (course.time[-1] - course.time[0])) / slope
    root = brentq(
        lambda x: _hazard(toxicant, course, math.exp(x)) - wanted,
        math.log(low / 1.01),
        math.log(high * 1.01),
        xtol=1e-9,
    )
    return math.exp(root)
