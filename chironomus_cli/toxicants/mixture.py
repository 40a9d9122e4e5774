"""Several substances at once. Each has its own damage, and they act in groups.

Within a group the damages add, each in units of what it takes alone. Between groups the hazards add, and the shares
that survive and the factors of stress multiply. Under `addition` a group is all substances that have one effect, and
under `independent` it is one substance. So compiled code knows only groups, and not the rule.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..config.limits import SUBSTANCES
from ..config.toxicant import MODES, Toxicant
from ..numerics.arithmetic import exp, log
from ..numerics.compiled import ONE, ZERO, Record, inline, kernel, real
from . import effects
from .effects import Modes

NO_GROUP, SD, IT, STRESS, HATCHING, FOOD = range(6)
MOST_GROUPS = 3 * SUBSTANCES + len(MODES) + 1  # the last is always NO_GROUP
TRACE = real(1e-15)  # of damage, which keeps the equations defined in clean water
Four = Any  # a number for each of the SUBSTANCES, as a tuple or an array; one that is absent has the weight 0

# Under SD and STRESS the response x solves Σ weight·D / (threshold + x) = 1. It is the hazard or the stress.
# Under the others it solves Σ weight·D · exp(−x·spread) = 1, and is the logarithm of the odds of death, or for FOOD
# that of the Weibull hazard. `by_size` is 1 where the size rule holds.
GROUP = np.dtype(
    [("kind", "f8")]
    + [(name, "f8", SUBSTANCES) for name in ("weight", "threshold", "spread", "by_size")]
    + [(mode, "f8") for mode in MODES]
)


class Member(NamedTuple):
    place: int  # among the substances
    weight: float
    threshold: float = 1.0
    spread: float = 1.0
    by_size: bool = False


def _members(kind: int, toxicants: Sequence[Toxicant]) -> Iterator[Member]:
    for n, each in enumerate(toxicants):
        lethal, by_size = each.lethal if "survival" in each.acting else "none", each.threshold_scales_with_length
        if kind == SD and lethal == "SD" and each.b_w:
            yield Member(n, each.b_w, each.b_w * (each.m_w or 0.0), by_size=by_size)
        elif kind == IT and lethal == "IT":
            yield Member(n, 1 / (each.m_w or 1.0), spread=1 / effects.shape(each), by_size=by_size)
        elif kind == STRESS and "sublethal" in each.acting and each.c_T:
            yield Member(n, 1 / each.c_T, (each.c_0 or 0.0) / each.c_T)
        elif kind == HATCHING and "hatching" in each.acting:
            yield Member(n, 1 / (each.egg_m_w or 1.0), spread=1 / (each.egg_beta or 1.0))
        elif kind == FOOD and "food" in each.acting:
            yield Member(n, 1 / (each.ssd_scale or 1.0), spread=1 / (each.ssd_shape or 1.0))


def groups_of(toxicants: Sequence[Toxicant], rule: str) -> np.ndarray:
    """The groups, and after them empty records up to MOST_GROUPS."""
    found: dict[tuple[int, tuple[Member, ...]], list[str]] = {}
    for kind in (SD, IT, STRESS, HATCHING, FOOD):
        for mode in MODES if kind == STRESS else [""]:
            members = [
                each for each in _members(kind, toxicants) if mode in ("", *toxicants[each.place].mode_of_action)
            ]
            for some in [members] if rule == "addition" else [[each] for each in members]:
                if some:
                    found.setdefault((kind, tuple(some)), []).append(mode)
    groups = np.zeros(MOST_GROUPS, GROUP)
    groups["threshold"] = groups["spread"] = 1.0
    for group, ((kind, together), modes) in zip(groups, found.items(), strict=False):
        group["kind"] = kind
        for mode in filter(None, modes):
            group[mode] = 1.0
        for member in together:
            for name in ("weight", "threshold", "spread", "by_size"):
                group[name][member.place] = getattr(member, name)
    return groups


@inline
def four(values: np.ndarray) -> Four:
    """In single precision, as the engine's loops take them."""
    return real(values[0]), real(values[1]), real(values[2]), real(values[3])


@inline
def times(first: Four, second: Four) -> Four:
    return first[0] * second[0], first[1] * second[1], first[2] * second[2], first[3] * second[3]


@inline
def sized(by_size: Four, size: float) -> Four:
    """The factor on each threshold, for an animal whose L_m / L is `size`."""
    more = size - ONE
    return ONE + by_size[0] * more, ONE + by_size[1] * more, ONE + by_size[2] * more, ONE + by_size[3] * more


@inline
def _newton(doses: Four, thresholds: Four, x: float) -> float:
    """One step on 1 / Σ dose / (threshold + x) = 1, which is nearly linear in x, and exactly so for one substance."""
    x, units, slope = max(x, ZERO), ZERO, real(1e-36)
    for n in range(SUBSTANCES):
        inverse = ONE / (thresholds[n] + x + real(1e-18))
        units, slope = units + doses[n] * inverse, slope + doses[n] * inverse * inverse
    return x + units * (units - ONE) / slope


@inline
def response(doses: Four, thresholds: Four) -> float:
    """The hazard or the stress of a group, where a dose is weight·D.

    Below the threshold it is negative, so that it can be interpolated in time across a crossing.
    """
    alone = max(
        max(doses[0] - thresholds[0], doses[1] - thresholds[1]), max(doses[2] - thresholds[2], doses[3] - thresholds[3])
    )
    return _newton(doses, thresholds, _newton(doses, thresholds, _newton(doses, thresholds, alone)))


@inline
def mean_above_zero(before: float, after: float) -> float:
    """Of a straight line between these two values."""
    top = max(max(before, after), ZERO)
    crossing = top * top / (abs(before - after) + real(1e-30))
    return real(0.5) * (before + after if min(before, after) >= ZERO else crossing)


@inline
def response_to(group: Record, D: Four, size: float) -> float:
    """Of a group under SD or STRESS."""
    doses = times(group.weight, (D[0] + TRACE, D[1] + TRACE, D[2] + TRACE, D[3] + TRACE))
    return response(doses, times(group.threshold, sized(group.by_size, size)))


@kernel
def log_odds(group: Record, D: Four, size: float) -> float:
    """Of a group under IT, HATCHING or FOOD. Newton's steps rise from what the strongest substance does alone."""
    doses, factors, x = times(group.weight, D), sized(group.by_size, size), -np.inf
    for n in range(SUBSTANCES):
        x = max(x, log(doses[n] / factors[n]) / group.spread[n]) if doses[n] > 0.0 else x
    for _ in range(50 if x > -np.inf else 0):
        units, slope = 0.0, 0.0
        for n in range(SUBSTANCES):
            if doses[n] > 0.0:
                unit = exp(log(doses[n] / factors[n]) - x * group.spread[n])
                units, slope = units + unit, slope + unit * group.spread[n]
        step = log(units) * units / slope
        x += step
        if step < 1e-7:
            break
    return x


@inline
def share_left(kind: float, x: float) -> float:
    """Of the animals, the eggs or the food, at the `log_odds` x."""
    odds = exp(min(x, 700.0))
    return exp(-odds) if kind == FOOD else 1.0 / (1.0 + odds)


@inline
def modes_of(group: Record) -> Modes:
    return Modes(
        real(group.feeding),
        real(group.assimilation),
        real(group.maintenance),
        real(group.growth),
        real(group.reproduction),
        real(group.egg_cost),
        real(group.egg_hazard),
    )


@kernel
def suffer(groups: np.ndarray, before: Four, after: Four, span: float, size: float, harm: np.ndarray) -> None:
    """Add a span in which the damages change linearly. For each group, `harm` holds the integral of the hazard or the
    stress, or the highest odds of death so far.
    """
    for g in range(MOST_GROUPS):
        group = groups[g]
        if group.kind in (SD, STRESS):
            harm[g] += span * mean_above_zero(response_to(group, before, size), response_to(group, after, size))
        elif group.kind == IT:
            harm[g] = max(harm[g], exp(min(log_odds(group, after, size), 700.0)))
        else:
            return


@kernel
def survival(groups: np.ndarray, harm: np.ndarray) -> float:
    """From what `suffer` has summed."""
    alive = 1.0
    for g in range(MOST_GROUPS):
        alive *= exp(-harm[g]) if groups[g].kind == SD else 1.0 / (1.0 + harm[g]) if groups[g].kind == IT else 1.0
    return alive


@kernel
def factors(groups: np.ndarray, stresses: np.ndarray, per: float) -> tuple[float, float, float, float, float]:
    """On the food eaten, on what is gained from it, on maintenance, on the cost of growth, and on the eggs.

    Each group's stress is its place in `stresses`, divided by `per`.
    """
    eaten = gained = upkeep = growth_cost = eggs = 1.0
    for g in range(MOST_GROUPS):
        if groups[g].kind == STRESS and stresses[g] > 0.0:
            modes, stress = modes_of(groups[g]), min(stresses[g] / per, effects.MOST_STRESS)
            eaten, gained = (
                eaten * effects.lowered(modes.feeding, stress),
                gained * effects.lowered(modes.assimilation, stress),
            )
            upkeep, growth_cost = (
                upkeep * (1.0 + modes.maintenance * stress),
                growth_cost * (1.0 + modes.growth * stress),
            )
            eggs *= effects.eggs_left(modes, stress)
    return eaten, gained, min(upkeep, effects.MOST_STRESS), min(growth_cost, effects.MOST_STRESS), eggs
