"""LPx: the factor on a whole profile at which x% of the individuals die by its end, with no background mortality."""

from scipy.optimize import brentq

from ..arithmetic import exp, log, log1p, total
from ..config.toxicant import Toxicant
from ..deb import effects
from ..deb.damage import Course, excess


def _hazard(toxicant: Toxicant, course: Course, factor: float) -> float:
    """Damage is proportional to the factor, so one course serves for all."""
    return (toxicant.b_w or 0.0) * factor * float(total(excess(course, (toxicant.m_w or 0.0) / factor)))


def survival(toxicant: Toxicant, course: Course, factor: float) -> float:
    if toxicant.lethal == "IT":
        return effects.tolerant_share(factor * course.damage.max(), toxicant.m_w or 0.0, effects.shape(toxicant))
    return exp(-_hazard(toxicant, course, factor))


def lethal_factor(toxicant: Toxicant, course: Course, percent: float) -> float | None:
    """None if no factor kills that many."""
    peak, m_w = float(course.damage.max()), toxicant.m_w or 0.0
    if peak <= 1e-200:
        return None
    if toxicant.lethal == "IT":
        return effects.tolerance(percent / 100, m_w, effects.shape(toxicant)) / peak
    wanted, slope = -log1p(-percent / 100), (toxicant.b_w or 0.0) * float(total(excess(course, 0.0)))
    if slope == 0:
        return None
    # Without a threshold the hazard is slope·factor, and the threshold takes at most b_w·m_w·duration from that.
    low = max(wanted / slope, m_w / peak)
    high = (wanted + (toxicant.b_w or 0.0) * m_w * (course.time[-1] - course.time[0])) / slope
    root = brentq(
        lambda x: _hazard(toxicant, course, exp(x)) - wanted,
        log(low / 1.01),
        log(high * 1.01),
        xtol=1e-9,
    )
    return exp(root)
