"""Lays out a species and its treatments for the compiled cohort."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain

import numpy as np

from ....config.limits import SUBSTANCES
from ....config.scenario import Scenario
from ....config.toxicant import Toxicant
from ....numerics.kinetics import ZERO_CELSIUS
from ....toxicants import damage
from ....toxicants.courses import on_common_times
from ....toxicants.effects import Modes
from ....toxicants.feedbacks import Feedbacks
from ....toxicants.mixture import GROUP, MOST_GROUPS, groups_of
from ...cohort import Measure, Treatment
from ..deb import egg, solver
from ..deb.stages import ADULT
from ..deb.temperature import correction
from . import answers, lives
from .records import ANIMALS, QUESTION, STEP, TREATMENT, Plan, Room

STEPS_A_DAY = 2  # within a step the stress counts as constant; damage and hazard follow every point of the exposure
STEPS_WITH_FEEDBACKS = 8
POINTS_IN_A_MIXTURE, FADING_DAYS = 24, 3  # a day, until so long after the exposure
OVERTIME = 1.25  # an insect is followed so much longer than is asked, as the next to emerge is needed to interpolate
INSECT_DENSITY = 0.17  # g of dry structure per cm³, as Add-my-Pet has it for insects


@cache
def _shares_below() -> np.ndarray:
    return np.array([answers.share_below(float(place)) for place in range(ANIMALS)])


def _edges(treatment: Treatment, emerges: bool, steps_a_day: int) -> np.ndarray:
    """The ages at which the steps begin and end. A question about the living falls on one."""
    ages = [(measure, treatment.age + day) for measure, day in treatment.questions]
    at_once = [age for measure, age in ages if measure < Measure.EMERGED or not emerges]
    end = max(age * OVERTIME if emerges and measure >= Measure.EMERGED else age for measure, age in ages)
    regular = np.arange(max(math.ceil(end * steps_a_day), 1) + 1) / steps_a_day
    return np.union1d(regular, [treatment.age, *at_once])


def _exposure(treatment: Treatment, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By age, with a point at each edge. The last concentration holds on."""
    times, values = treatment.times + treatment.age, treatment.concentrations.astype(float)
    if treatment.age > 0:
        times, values = np.r_[0.0, treatment.age, times], np.r_[0.0, 0.0, values]
    times, values = damage.with_points(times, values, edges)
    count = np.searchsorted(times, edges[-1]) + 1
    return times[:count], values[:count]


def _exposures(treatment: Treatment, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of a mixture. Its damages count as linear between points, so it has more of them while it lasts."""
    lines = [_exposure(treatment._replace(concentrations=column), edges) for column in treatment.concentrations.T]
    last = max(times[np.flatnonzero(values).max(initial=0)] for times, values in lines)
    return on_common_times(lines, np.arange(0, min(last + FADING_DAYS, edges[-1]), 1 / POINTS_IN_A_MIXTURE))


def _damage_rates(mixtures: Sequence[Sequence[Toxicant]]) -> np.ndarray:
    rates = np.ones((len(mixtures), 2, SUBSTANCES))
    for own, toxicants in zip(rates, mixtures, strict=True):
        own[:, : len(toxicants)] = np.transpose([(each.k_d or 1.0, each.T_A_kd) for each in toxicants])
    return rates


def _dry_density(scenario: Scenario, is_asked: bool) -> float:
    keys = scenario.keys
    if is_asked and not (keys.d_E or keys.emerges):
        cause = "dry weights need the density of the dry body; expected d_E in g/cm^3, as Add-my-Pet gives it"
        raise scenario.refusal("d_E", cause)
    return float(keys.d_E or INSECT_DENSITY)


class DebCohorts:
    def __init__(
        self,
        scenario: Scenario,
        toxicant: Toxicant,
        treatments: Sequence[Treatment],
        mixtures: Sequence[Sequence[Toxicant]],
    ) -> None:
        keys, (deb, mean_egg) = scenario.keys, egg.individual(scenario)
        measures = {measure for treatment in treatments for measure, _ in treatment.questions}
        needs_last_size = keys.model == "hax" and not measures.isdisjoint((Measure.LENGTH, Measure.DRY_WEIGHT))
        steps_a_day = STEPS_WITH_FEEDBACKS if toxicant.damage_feedbacks else STEPS_A_DAY
        lines, steps = list[tuple[np.ndarray, np.ndarray]](), list[np.ndarray]()
        questions, places = list[tuple[Measure, float, int]](), []
        points_before = steps_before = 0
        for treatment in treatments:
            edges = _edges(treatment, keys.emerges, steps_a_day)
            lines.append(_exposures(treatment, edges) if mixtures else _exposure(treatment, edges))
            points = points_before + np.searchsorted(lines[-1][0], edges)
            celsius = treatment.celsius[np.minimum(edges[:-1].astype(int), len(treatment.celsius) - 1)]
            own = np.zeros(len(edges) - 1, STEP)
            own["first"], own["last"], own["pace"] = points[:-1], points[1:], correction(keys, celsius)
            own["warmth"] = 1 / keys.T_ref - 1 / (celsius + ZERO_CELSIUS)
            steps.append(own)
            asked = [(measure, treatment.age + day, n) for n, (measure, day) in enumerate(treatment.questions)]
            of_steps, of_questions = (
                (steps_before, steps_before + len(own)),
                (len(questions), len(questions) + len(asked)),
            )
            places.append((*of_steps, *of_questions, treatment.age, treatment.lead))
            questions += sorted(asked, key=lambda question: question[1])
            points_before, steps_before = points_before + len(lines[-1][0]), steps_before + len(own)
        self._most_points = max(len(times) for times, _ in lines)
        self._most_questions = max(len(treatment.questions) for treatment in treatments)
        concentrations = np.concatenate([values for _, values in lines])
        self._plan = Plan(
            deb=deb.replace(steps=keys.refinement),  # with food at one level, no_shrink needs no finer steps
            modes=Modes.of(toxicant),
            feedbacks=Feedbacks.of(toxicant),
            is_IT=toxicant.lethal == "IT",
            threshold_scales_with_length=any(
                each.threshold_scales_with_length for each in (toxicant, *chain(*mixtures))
            ),
            emerges=keys.emerges,
            halt=ADULT if needs_last_size else solver.NO_HALT,
            animals=2 * ANIMALS if keys.sex_difference else ANIMALS,
            sex_difference=float(keys.sex_difference),
            female_fraction=float(keys.female_fraction),
            egg_yield=float(keys.egg_yield),
            E_0=mean_egg.E_0,
            mm_per_cm=10 / keys.del_M,
            mg_per_cm3=1000 * _dry_density(scenario, Measure.DRY_WEIGHT in measures),
            mg_per_joule=1000 * keys.w_E / keys.mu_E,
            solver=solver.address(),
            share_below=_shares_below(),
            time=np.concatenate([times for times, _ in lines]),
            concentration=np.zeros(0) if mixtures else concentrations,
            concentrations=concentrations if mixtures else np.zeros((0, SUBSTANCES)),
            groups=np.array([groups_of(each, keys.mixture) for each in mixtures], GROUP).reshape(-1, MOST_GROUPS),
            damage_rates=_damage_rates(mixtures),
            steps=np.concatenate(steps),
            questions=np.array(questions, QUESTION),
            treatments=np.array(places, TREATMENT),
        )

    def predict(self, sets: np.ndarray, treatments: np.ndarray) -> np.ndarray:
        found = np.zeros((len(sets), self._most_questions))
        positions = np.ascontiguousarray(treatments, np.int64)
        lives.live(self._plan, Room.of(self._most_points), np.ascontiguousarray(sets), positions, found)
        return found
