"""One individual under one substance or several, whose profiles start at its birth."""

import math

import numpy as np

from ....config.scenario import Scenario
from ....numerics.arithmetic import exp, total, totals_from
from ....toxicants import damage, effects
from ....toxicants.courses import Courses
from ....toxicants.feedbacks import Feedbacks, rate_and_gain
from ....toxicants.substance import groups_in
from .batch import Batch
from .rates import size_factor
from .stages import feeds, share_to_buffer

STEP = 1 / 32  # days; stress and length count as constant within it
LONGEST = 3650.0  # days followed where the profile has no end


class Exposure:
    """The clock of an exposed life. A subclass says what one substance does, or several."""

    def __init__(self, scenario: Scenario, pace: float, f: float) -> None:
        self.scenario, self.pace, self.f, self.days = scenario, pace, f, LONGEST
        for substance in scenario.substances:
            toxicant, exposure = substance.toxicant, substance.exposure
            if exposure and (toxicant.exposure_duration or math.inf) > exposure.days:
                self.days = min(toxicant.exposure_delay + exposure.days, self.days)
        self.edges = np.append(np.arange(0, self.days, STEP), self.days)
        self.step, self.time, self.survival, self.growth_rate = 0, 0.0, 1.0, 0.0

    def _begin_step(self, batch: Batch, is_feeding: bool) -> tuple[float, float, float]:
        """The factors on f, on maintenance and on the cost of growth. It is called again where a stage ends."""
        raise NotImplementedError

    def _suffer(self, batch: Batch, L: float, share_of_step: float) -> None:
        raise NotImplementedError

    def develop(self, batch: Batch, halt: int, at_risk: bool) -> float:
        """Take one step, or less if the stage ends. Returns the physiological time used; infinite if time is up."""
        if self.step == len(self.edges) - 1:
            if self.days < LONGEST:
                raise self.scenario.refusal(
                    "exposure_duration",
                    f"the exposure ends {self.days:g} days after birth, before the life history does; extend the "
                    "profile, or set exposure_duration for clean water after it",
                )
            return math.inf
        work, L = batch.work, float(batch.bodies.L[0])
        gain, work.upkeep[0], work.growth_cost[0] = self._begin_step(batch, feeds(halt))
        work.f[0] = self.f * gain
        start, end = self.edges[self.step : self.step + 2]
        used = float(batch.develop(max(end - self.time, 1e-9) * self.pace, halt)[0])
        if at_risk and feeds(halt) and self.scenario.has_effect("survival"):
            self._suffer(batch, (L + float(batch.bodies.L[0])) / 2, used / self.pace / (end - start))
        if feeds(halt) and used > 0:
            self.growth_rate = (float(batch.bodies.L[0]) / L - 1) * self.pace / used
        if work.unused[0]:
            self.time += used / self.pace
        else:
            self.step, self.time = self.step + 1, end
        return used


class ToOneSubstance(Exposure):
    def __init__(self, scenario: Scenario, celsius: float, pace: float, f: float) -> None:
        super().__init__(scenario, pace, f)
        [substance] = scenario.substances
        self.toxicant = toxicant = substance.toxicant
        self.modes = effects.Modes.of(toxicant)
        self.k_d = substance.damage_rate(scenario.species.T_ref, np.array(celsius))
        self.course = damage.course(*substance.profile_with(self.days, self.edges), self.k_d)
        self.points = np.searchsorted(self.course.time, self.edges)
        excess = totals_from(damage.excess(self.course, toxicant.c_0 or 0.0), self.points[:-1])
        self.stresses = np.minimum(excess / np.diff(self.edges) / (toxicant.c_T or 1.0), effects.MOST_STRESS)
        self.stress = 0.0
        # With feedbacks, damage cannot be known beforehand: it is solved for one step at a time.
        self.own_damage, self.own_step = 0.0, -1
        self.own_course: damage.Course | None = None

    @property
    def eggs_left(self) -> float:
        return effects.eggs_left(self.modes, self.stress)

    @property
    def lasting_factors(self) -> tuple[float, float, float, float] | None:
        """On f, maintenance, the cost of growth and the eggs, in the long run. None if there is no lasting state."""
        if (stress := self._lasting_stress) is None:
            return None
        gain, upkeep, growth_cost = map(float, effects.stressed_budget(self.modes, stress))
        return gain, upkeep, growth_cost, effects.eggs_left(self.modes, stress)

    @property
    def _lasting_stress(self) -> float | None:
        """The stress in the long run, if the concentration never changes."""
        levels, toxicant = self.course.concentration, self.toxicant
        if "reproduction" in toxicant.damage_feedbacks and not self.scenario.species.emerges:
            return None  # the stress would depend on the eggs, and those on the stress
        if ("uptake" in toxicant.damage_feedbacks) != ("elimination" in toxicant.damage_feedbacks):
            return None  # the stress would depend on the ultimate length, and that on the stress
        return max(0.0, levels[0] - (toxicant.c_0 or 0.0)) / (toxicant.c_T or 1.0) if np.ptp(levels) == 0 else None

    def _shared_course(self) -> damage.Course:
        """Over the present step, without feedbacks."""
        first, last = self.points[self.step], self.points[self.step + 1]
        time, C, D, rate = self.course
        return damage.Course(time[first : last + 1], C[first : last + 1], D[first : last + 1], rate[first:last])

    def _egg_loss(self, batch: Batch) -> float:
        """The share of the body that leaves as eggs in a day. An insect lays only after it has left the water."""
        species, work = self.scenario.species, batch.work
        if species.emerges:
            return 0.0
        to_buffer = share_to_buffer(batch.deb, batch.bodies, 0, work.upkeep[0], work.growth_cost[0])
        return float(to_buffer * self.pace * species.egg_yield * effects.eggs_left(self.modes, self.stress))

    def _begin_own_step(self, batch: Batch, is_feeding: bool) -> damage.Course:
        """Damage over the present step, from the length now and the growth of the step before. Sets its stress."""
        toxicant, deb, (time, C, _, rates) = self.toxicant, batch.deb, self._shared_course()
        D, c_0 = np.full(len(time), self.own_damage), toxicant.c_0 or 0.0
        course, excess = damage.Course(time, C, D, rates), max(self.own_damage - c_0, 0.0)
        if is_feeding:
            L = float(batch.bodies.L[0]) * (1 + self.growth_rate * STEP / 2)
            relative_length = L / float(deb.kap * deb.p_Am / deb.p_M)
            feedbacks, egg_loss = Feedbacks.of(toxicant), self._egg_loss(batch)
            rate, gain = rate_and_gain(feedbacks, float(self.k_d), relative_length, self.growth_rate, egg_loss)
            for n in range(len(rates)):
                D[n + 1] = damage.after(D[n], gain * C[n], gain * C[n + 1], rate * (time[n + 1] - time[n]))
            course = damage.Course(time, gain * C, D, np.full(len(rates), rate))
            excess = total(damage.excess(course, c_0)) / (time[-1] - time[0])
        self.own_damage = float(D[-1])
        self.stresses[self.step] = min(excess / (toxicant.c_T or 1.0), effects.MOST_STRESS)
        return course

    def _suffer(self, batch: Batch, L: float, share_of_step: float) -> None:
        toxicant, course = self.toxicant, self.own_course or self._shared_course()
        scale = size_factor(batch.deb, batch.bodies.p_Am[0], L) if toxicant.threshold_scales_with_length else 1
        threshold, peak = float((toxicant.m_w or 0.0) * scale), course.damage.max()
        if toxicant.lethal == "IT":
            self.survival = min(self.survival, effects.tolerant_share(peak, threshold, effects.shape(toxicant)))
        elif peak > threshold:
            self.survival *= exp(-(toxicant.b_w or 0.0) * total(damage.excess(course, threshold)) * share_of_step)

    def _begin_step(self, batch: Batch, is_feeding: bool) -> tuple[float, float, float]:
        if self.toxicant.damage_feedbacks and self.own_step != self.step:
            self.own_step, self.own_course = self.step, self._begin_own_step(batch, is_feeding)
        self.stress = float(self.stresses[self.step])
        return effects.stressed_budget(self.modes, self.stress)


class ToMixture(Exposure):
    def __init__(self, scenario: Scenario, celsius: float, pace: float, f: float) -> None:
        super().__init__(scenario, pace, f)
        rates = [each.damage_rate(scenario.species.T_ref, np.array([celsius])) for each in scenario.substances]
        self.courses = Courses.of([each.profile(self.days) for each in scenario.substances], rates, self.edges)
        self.points, self.groups = np.searchsorted(self.courses.time, self.edges), groups_in(scenario)
        self.harm, self.eggs_left = np.zeros(len(self.groups)), 1.0

    @property
    def lasting_factors(self) -> tuple[float, float, float, float] | None:
        if np.ptp(levels := self.courses.concentration, axis=0).any():
            return None
        steady = self.courses._replace(time=np.arange(2.0), damage=levels[:2])
        return steady.factors(self.groups, 0, 1)

    def _begin_step(self, batch: Batch, is_feeding: bool) -> tuple[float, float, float]:
        gain, upkeep, growth_cost, self.eggs_left = self.courses.factors(
            self.groups, *self.points[self.step : self.step + 2]
        )
        return gain, upkeep, growth_cost

    def _suffer(self, batch: Batch, L: float, share_of_step: float) -> None:
        first, last = self.points[self.step : self.step + 2]
        size = float(size_factor(batch.deb, batch.bodies.p_Am[0], L))
        self.survival = self.courses.suffer(self.groups, first, last, share_of_step, size, self.harm)


Exposed = ToOneSubstance | ToMixture
