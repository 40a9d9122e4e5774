"""The midge model in plain Python, to be read beside its description (Strauss et al. 2025, table 5.1.3).

It shares no code with chiro's engine, which the tests hold against it. Each numbered equation is one function, in the
description's scaled variables: energies are divided by {p_Am}. Times are in days and lengths in cm.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import exp, floor
from typing import NamedTuple


@dataclass(frozen=True)
class Midge:
    """Chironomus riparius at 20 °C, from Koch et al. 2024."""

    p_Am: float = 816.2  # J/d/cm², highest assimilation
    v: float = 0.0154  # cm/d, energy conductance
    kap: float = 0.4  # share of the mobilised reserve that goes to the soma
    kap_X: float = 0.8  # share of the food that is assimilated
    kap_R: float = 0.95  # share of the buffer that ends up in eggs
    kap_G: float = 0.8  # efficiency of growth, and so of shrinking; not in Koch et al., but from DEBtool's defaults
    kap_V: float = 0.7  # share of the larva's structure that the pupa gets as reserve
    p_M: float = 3474.0  # J/d/cm³, somatic maintenance
    k_J: float = 0.002  # 1/d, maturity maintenance
    E_G: float = 4400.0  # J/cm³, cost of structure
    E_Hb: float = 5.31e-3  # J, maturity at birth
    E_Hp: float = 1.74e-2  # J, maturity at puberty
    E_He: float = 3.79e-3  # J, maturity of the pupa at emergence
    E_RLj: float = 195.08  # J/cm, buffer over length at pupation
    h_a: float = 0.0  # 1/d², aging acceleration
    s_G: float = 0.0  # Gompertz stress coefficient
    shrinks: bool = True  # whether a starving larva burns its structure

    @property
    def g(self) -> float:
        return self.E_G * self.v / (self.kap * self.p_Am)

    @property
    def k_M(self) -> float:
        return self.p_M / self.E_G


@dataclass(frozen=True)
class Toxicant:
    concentration: Callable[[float], float] = lambda day: 0.0
    k_d: float = 0.0  # 1/d, rate at which damage follows the concentration
    m_w: float = 0.0  # threshold of damage for death
    b_w: float = 0.0  # killing rate
    c_0: float = 0.0  # threshold of damage for stress
    c_T: float = 1.0  # further damage that makes a stress of 1
    mode_of_action: str = "none"  # feeding, assimilation, maintenance, growth or reproduction


class State(NamedTuple):
    U_E: float  # scaled reserve
    L: float  # structural length
    U_H: float = 0.0  # scaled maturity
    U_R: float = 0.0  # scaled reproduction buffer
    q: float = 0.0  # aging acceleration
    h: float = 0.0  # hazard of aging
    D: float = 0.0  # scaled damage
    summed_hazard: float = 0.0


def ingestion(p: Midge, s_M: float, L: float, X: float, K_s: float) -> float:
    """Equation 1: p_X in J/d, at the food density X."""
    return p.p_Am / p.kap_X * s_M * L**2 * X / (K_s + X)


def assimilation(p: Midge, p_X: float) -> float:
    """Equation 2: p_A in J/d."""
    return p.kap_X * p_X


def functional_response(p: Midge, p_A: float, s_M: float, L: float) -> float:
    """Equation 3: f, the share of its highest assimilation that a larva gets."""
    return p_A / (p.p_Am * s_M * L**2)


def reserve_change(s_M: float, L: float, f: float, S_C: float) -> float:
    """Equation 4: dU_E/dt."""
    return s_M * L**2 * f - S_C


def mobilisation(p: Midge, s_M: float, L: float, e: float) -> float:
    """Equation 5: S_C."""
    return L**2 * p.g * e * (1 + p.k_M * L / (p.v * s_M)) / (p.g + e) * s_M


def reserve_density(p: Midge, U_E: float, L: float) -> float:
    """Equation 6: e, which is 1 in a well-fed larva."""
    return p.v * U_E / L**3


def scaled_length(p: Midge, s_M: float, L: float) -> float:
    """Equation 7: l. A larva with e below l cannot grow."""
    return L * p.k_M * p.g / (p.v * s_M)


def mobilisation_in_starvation(p: Midge, L: float) -> float:
    """Equation 8: S_C of a starving larva that does not shrink."""
    return p.kap * p.k_M * p.g * L**3 / p.v


def growth(p: Midge, L: float, S_C: float) -> float:
    """Equation 9: dL/dt."""
    return (p.v / p.g * S_C - p.k_M * L**3) / (3 * L**2)


def maturation(p: Midge, S_C: float, U_H: float) -> float:
    """Equation 10: dU_H/dt, until puberty."""
    return (1 - p.kap) * S_C - p.k_J * U_H


def buffer_change(p: Midge, S_C: float) -> float:
    """Equation 11: dU_R/dt, from puberty on."""
    return (1 - p.kap) * S_C - p.k_J * p.E_Hp / p.p_Am


def eggs(p: Midge, U_R: float, U_E0: float) -> float:
    """Equation 12: the eggs that a buffer pays for."""
    return p.kap_R * U_R / U_E0


def aging_acceleration_change(p: Midge, s_M: float, L: float, dL: float, e: float, q: float) -> float:
    """Equation 13: dq/dt, with v·s_M for v."""
    L_m, dilution = p.v * s_M / (p.g * p.k_M), 3 * dL / L
    return (q * L**3 / L_m**3 * p.s_G + p.h_a) * e * (p.v * s_M / L - dilution) - dilution * q


def aging_hazard_change(L: float, dL: float, q: float, h: float) -> float:
    """Equation 14: dh/dt."""
    return q - 3 * dL / L * h


def survival(summed_hazard: float) -> float:
    """Equation 15: the chance to be alive. The table prints exp(-h); a rate must first be summed over time."""
    return exp(-summed_hazard)


def temperature_correction(celsius: float, T_A: float = 7377, T_H: float = 293.6, T_AH: float = 5949) -> float:
    """Equations 4.1.1 and 4.1.2: the factor on every rate. The midge has no lower boundary."""
    T, T_ref = celsius + 273.15, 293.15
    if T_ref >= T:
        return exp(T_A / T_ref - T_A / T)
    s_H = (1 + exp(T_AH / T_H - T_AH / T_ref)) / (1 + exp(T_AH / T_H - T_AH / T))
    return s_H * exp(T_A / T_ref - T_A / T)


def crowding(density: float, a: float, b: float = 0.4) -> float:
    """Equation 5.3.5.1: the chance to die in a day among so many larvae per m²."""
    return min(1.0, a * density**b / 100)


def damage_change(toxicant: Toxicant, C: float, D: float) -> float:
    """GUTS: dD/dt."""
    return toxicant.k_d * (C - D)


def toxic_hazard(toxicant: Toxicant, D: float) -> float:
    """GUTS with stochastic death: the rate of dying."""
    return toxicant.b_w * max(0.0, D - toxicant.m_w)


def tolerant_share(highest_damage: float, m_w: float, beta: float) -> float:
    """GUTS with individual tolerance: the share whose own threshold was never reached."""
    return 1 / (1 + (highest_damage / m_w) ** beta)


def under_stress(p: Midge, f: float, toxicant: Toxicant, D: float) -> tuple[Midge, float]:
    """The parameters and f that the stress s leaves."""
    s = max(0.0, D - toxicant.c_0) / toxicant.c_T
    if toxicant.mode_of_action in ("feeding", "assimilation"):
        return p, f * max(0.0, 1 - s)
    if toxicant.mode_of_action == "maintenance":
        return replace(p, p_M=p.p_M * (1 + s), k_J=p.k_J * (1 + s)), f
    if toxicant.mode_of_action == "growth":
        return replace(p, E_G=p.E_G * (1 + s)), f
    if toxicant.mode_of_action == "reproduction":
        return replace(p, kap_R=p.kap_R * max(0.0, 1 - s)), f
    return p, f


STAGES = ("egg", "young larva", "older larva", "pupa", "emerged")
NO_TOXICANT, ALMOST_NOTHING = Toxicant(), 1e-7  # the second is the length in cm from which an egg or a pupa grows


@dataclass
class Animal:
    p: Midge
    y: State
    stage: str = "egg"
    L_b: float = 0.0
    final_s_M: float = 1.0
    age: float = 0.0

    @property
    def feeds(self) -> bool:
        return "larva" in self.stage

    def s_M(self, L: float) -> float:
        """Metabolism accelerates with length from birth to puberty."""
        return max(1.0, L / self.L_b) if self.stage == "young larva" else self.final_s_M

    def rates(self, y: State, f: float, correction: float, toxicant: Toxicant, age: float) -> State:
        p, f = under_stress(self.p, f, toxicant, y.D) if self.feeds else (self.p, 0.0)
        s_M = self.s_M(y.L)
        e = reserve_density(p, y.U_E, y.L)
        S_C = mobilisation(p, s_M, y.L, e)
        dL = growth(p, y.L, S_C)
        dU_H, dU_R = (0.0, buffer_change(p, S_C)) if self.stage == "older larva" else (maturation(p, S_C, y.U_H), 0.0)
        starves = e < scaled_length(p, s_M, y.L)
        if starves and p.shrinks:
            dL /= p.kap_G  # the engine also keeps the buffer from falling below 0
        elif starves:
            S_C, dL, dU_H, dU_R = mobilisation_in_starvation(p, y.L), 0.0, 0.0, 0.0
        dq = dh = hazard = 0.0
        if self.feeds:
            dq = aging_acceleration_change(p, s_M, y.L, dL, e, y.q)
            dh = aging_hazard_change(y.L, dL, y.q, y.h)
            hazard = correction * y.h + toxic_hazard(toxicant, y.D)
        dU_E = reserve_change(s_M, y.L, f, S_C)
        dD = damage_change(toxicant, toxicant.concentration(age), y.D)
        return State(*(correction * rate for rate in (dU_E, dL, dU_H, dU_R, dq, dh)), dD, hazard)

    def after(self, dt: float, f: float, correction: float, toxicant: Toxicant) -> State:
        """One step of the classical Runge-Kutta method."""

        def moved(slopes: State, time: float) -> State:
            return State(*(value + time * slope for value, slope in zip(self.y, slopes, strict=True)))

        slopes = [self.rates(self.y, f, correction, toxicant, self.age)]
        for time in (dt / 2, dt / 2, dt):
            slopes.append(self.rates(moved(slopes[-1], time), f, correction, toxicant, self.age + time))
        return moved(State(*((a + 2 * b + 2 * c + d) / 6 for a, b, c, d in zip(*slopes, strict=True))), dt)

    def beyond_threshold(self, y: State) -> float:
        """In J. The stage ends when this reaches 0."""
        p = self.p
        if self.stage == "older larva":
            return y.U_R * p.p_Am - p.E_RLj * y.L
        return y.U_H * p.p_Am - {"egg": p.E_Hb, "young larva": p.E_Hp, "pupa": p.E_He}[self.stage]

    def enter_next_stage(self) -> None:
        p, y = self.p, self.y
        if self.stage == "egg":
            self.L_b = y.L
        elif self.stage == "young larva":
            self.final_s_M = self.s_M(y.L)
        elif self.stage == "older larva":  # its structure becomes the reserve of the pupa, which starts anew
            self.y = y._replace(U_E=y.U_E + p.kap_V * p.E_G * y.L**3 / p.p_Am, L=ALMOST_NOTHING, U_H=0.0)
            self.final_s_M = 1.0
        self.stage = STAGES[STAGES.index(self.stage) + 1]

    def live(self, dt: float, f: float, correction: float = 1.0, toxicant: Toxicant = NO_TOXICANT) -> float:
        """Advance by dt, or to the end of the stage if that comes first. Returns the time that is left."""
        y = self.after(dt, f, correction, toxicant)
        before, then = self.beyond_threshold(self.y), self.beyond_threshold(y)
        if then < 0:
            self.y, self.age = y, self.age + dt
            return 0.0
        used = dt * before / (before - then)
        self.y, self.age = self.after(used, f, correction, toxicant), self.age + used
        self.enter_next_stage()
        return dt - used


def egg_cost(p: Midge) -> tuple[float, float]:
    """The scaled reserve with which an egg hatches at e = 1, by bisection, and the length at birth."""
    low, high = 3 * p.E_Hb / p.p_Am, 30 * p.E_Hb / p.p_Am
    for _ in range(24):
        egg = Animal(p, State((low + high) / 2, ALMOST_NOTHING))
        while egg.stage == "egg" and reserve_density(p, egg.y.U_E, egg.y.L) >= 1:
            egg.live(0.01, 0.0)
        if reserve_density(p, egg.y.U_E, egg.y.L) < 1:
            low = (low + high) / 2
        else:
            high, L_b = (low + high) / 2, egg.L_b
    return high, L_b


def newborn(p: Midge, L_b: float, p_Am_factor: float) -> Animal:
    p = replace(p, p_Am=p.p_Am * p_Am_factor)
    return Animal(p, State(U_E=L_b**3 / p.v, L=L_b, U_H=p.E_Hb / p.p_Am), "young larva", L_b)


def life(
    p: Midge, f: float = 1.0, celsius: float = 20.0, p_Am_factor: float = 1.0, toxicant: Toxicant = NO_TOXICANT
) -> dict[str, float]:
    """One midge from birth to emergence, at a constant f and temperature."""
    U_E0, L_b = egg_cost(p)
    midge, results = newborn(p, L_b, p_Am_factor), {"E_0": U_E0 * p.p_Am, "L_b": L_b}
    for stage, age_at_end in (("young larva", "t_p"), ("older larva", "t_j"), ("pupa", "t_e")):
        while midge.stage == stage:
            if midge.feeds:
                results["L_j"], results["s_M"] = midge.y.L, midge.s_M(midge.y.L)
            midge.live(0.01, f, temperature_correction(celsius), toxicant)
        results[age_at_end] = midge.age
    mother = under_stress(midge.p, f, toxicant, midge.y.D)[0]
    return results | {
        "eggs": eggs(mother, midge.y.U_R, U_E0 / p_Am_factor),
        "survival": survival(midge.y.summed_hazard),
    }


def beaker(
    p: Midge, larvae: int, area: float, food_per_day: float, K_s: float, a: float, sigma: float, days: int, seed: int
) -> list[tuple[int, int]]:
    """A cohort in one cell at 20 °C, with the area in m² and food in J/m². Gives each emergence's day and eggs."""
    chance, (U_E0, L_b), X, emerged = random.Random(seed), egg_cost(p), 0.0, []
    animals = [newborn(p, L_b, exp(chance.gauss(0, sigma))) for _ in range(larvae)]
    for day in range(1, days + 1):
        X += food_per_day
        risk = crowding(sum(animal.feeds for animal in animals) / area, a)
        for _hour in range(24):
            chance.shuffle(animals)
            for animal in animals:
                s_M, L = animal.s_M(animal.y.L), animal.y.L
                p_X = min(ingestion(animal.p, s_M, L, X, K_s), 24 * X * area) if animal.feeds else 0.0
                X -= p_X / 24 / area
                f, time_left = functional_response(animal.p, assimilation(p, p_X), s_M, L), 1 / 24
                while time_left > 0 and animal.stage != "emerged":
                    time_left = animal.live(time_left, f)
        for animal in animals:
            if animal.stage == "emerged":
                emerged.append((day, floor(eggs(p, animal.y.U_R, U_E0 * p.p_Am / animal.p.p_Am))))
        animals = [
            animal
            for animal in animals
            if animal.stage != "emerged"
            and reserve_density(p, animal.y.U_E, animal.y.L) >= 0.001  # else it has starved; chiro's limit for e = 0
            and not (animal.feeds and chance.random() < risk)
        ]
    return emerged
