"""One individual under a toxicant whose profile starts at its birth."""

import math

import numpy as np

from ....arithmetic import exp, total, totals_from
from ....config.scenario import Scenario
from ....toxicants import damage, effects
from .batch import Batch
from .rates import size_factor
from .stages import feeds

STEP = 1 / 32  # days; stress and length count as constant within it
LONGEST = 3650.0  # days followed where the profile has no end


class Exposed:
    def __init__(self, scenario: Scenario, celsius: float, pace: float, f: float) -> None:
        toxicant, exposure = scenario.toxicant, scenario.exposure
        assert toxicant and exposure
        self.scenario, self.toxicant, self.pace, self.f, self.modes = (
            scenario,
            toxicant,
            pace,
            f,
            effects.Modes.of(toxicant),
        )
        self.ends = (toxicant.exposure_duration or math.inf) > exposure.days
        self.days = min(toxicant.exposure_delay + exposure.days, LONGEST) if self.ends else LONGEST
        self.edges = np.append(np.arange(0, self.days, STEP), self.days)
        rate = effects.damage_rate(toxicant, scenario.species.T_ref, np.array(celsius))
        self.course = damage.course(*damage.with_points(*exposure.for_run(toxicant, self.days), self.edges), rate)
        self.points = np.searchsorted(self.course.time, self.edges)
        excess = totals_from(damage.excess(self.course, toxicant.c_0 or 0.0), self.points[:-1])
        self.stresses = np.minimum(excess / np.diff(self.edges) / (toxicant.c_T or 1.0), effects.MOST_STRESS)
        self.step, self.time, self.stress, self.survival = 0, 0.0, 0.0, 1.0

    @property
    def lasting_stress(self) -> float | None:
        """The stress in the long run, if the concentration never changes."""
        levels, toxicant = self.course.concentration, self.toxicant
        return max(0.0, levels[0] - (toxicant.c_0 or 0.0)) / (toxicant.c_T or 1.0) if np.ptp(levels) == 0 else None

    def _suffer(self, batch: Batch, L: float, share_of_step: float) -> None:
        toxicant, first, last = self.toxicant, self.points[self.step], self.points[self.step + 1]
        time, C, D, rate = self.course
        scale = size_factor(batch.deb, batch.bodies.p_Am[0], L) if toxicant.threshold_scales_with_length else 1
        threshold, peak = float((toxicant.m_w or 0.0) * scale), D[first : last + 1].max()
        if toxicant.lethal == "IT":
            self.survival = min(self.survival, effects.tolerant_share(peak, threshold, effects.shape(toxicant)))
        elif peak > threshold:
            part = damage.Course(time[first : last + 1], C[first : last + 1], D[first : last + 1], rate[first:last])
            self.survival *= exp(-(toxicant.b_w or 0.0) * total(damage.excess(part, threshold)) * share_of_step)

    def develop(self, batch: Batch, halt: int, at_risk: bool) -> float:
        """Take one step, or less if the stage ends. Returns the physiological time used; infinite if time is up."""
        if self.step == len(self.stresses):
            if self.days < LONGEST:
                raise self.scenario.refusal(
                    "exposure_duration",
                    f"the exposure ends {self.days:g} days after birth, before the life history does; extend the "
                    "profile, or set exposure_duration for clean water after it",
                )
            return math.inf
        self.stress, work, L = float(self.stresses[self.step]), batch.work, float(batch.bodies.L[0])
        gain, work.upkeep[0], work.growth_cost[0] = effects.stressed_budget(self.modes, self.stress)
        work.f[0] = self.f * gain
        start, end = self.edges[self.step : self.step + 2]
        used = float(batch.develop(max(end - self.time, 1e-9) * self.pace, halt)[0])
        if at_risk and feeds(halt) and "survival" in self.toxicant.acting:
            self._suffer(batch, (L + float(batch.bodies.L[0])) / 2, used / self.pace / (end - start))
        self.step, self.time = (self.step, self.time + used / self.pace) if work.unused[0] else (self.step + 1, end)
        return used
