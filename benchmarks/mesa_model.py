"""The midge model as one would plainly write it in Mesa: hourly feeding, two Runge-Kutta steps a day, adults removed.

Usage: python mesa_model.py SIDE LARVAE_PER_M2 DAYS. Prints the larva-days simulated and the share that pupated.
"""

import sys

import mesa
from mesa.space import MultiGrid

P_AM, V, KAP, P_M, E_G, K_J, E_HB, E_HP, E_RLJ, L_B = (
    816.2,
    0.0154,
    0.4,
    3474,
    4400,
    0.002,
    5.31e-3,
    1.74e-2,
    195.08,
    0.00837,
)
AREA, K_S, FOOD_PER_LARVA = 0.025, 1045, 0.575


class Larva(mesa.Agent):
    def __init__(self, model: "Sediment") -> None:
        super().__init__(model)
        self.p_Am = P_AM * self.random.lognormvariate(0, 0.35)
        self.state = [self.p_Am / V * L_B**3, L_B, E_HB, 0.0]  # E, L, E_H, E_R
        self.s_M, self.f = 1.0, 0.0

    def feed(self) -> None:
        food, hourly = self.model.food[self.pos], self.p_Am / 0.8 / 24 * self.s_M * self.state[1] ** 2 / AREA
        bite = min(hourly * food / (K_S + food), food)
        self.model.food[self.pos] -= bite
        self.f += bite / hourly / 24

    def rates(self, state: list[float]) -> list[float]:
        E, L, E_H, _ = state
        p_C = E * (E_G * V * self.s_M / L + P_M) / (KAP * E / L**3 + E_G)
        growth, rest = (KAP * p_C - P_M * L**3) / (3 * E_G * L**2), (1 - KAP) * p_C - K_J * E_H
        young = E_H < E_HP
        return [self.f * self.p_Am * self.s_M * L**2 - p_C, min(growth, growth / 0.8), rest * young, rest * (not young)]

    def live(self) -> None:
        for _ in range(2):
            slopes = [self.rates(self.state)]
            for reach in (0.25, 0.25, 0.5):
                slopes.append(self.rates([x + reach * k for x, k in zip(self.state, slopes[-1], strict=True)]))
            self.state = [x + (a + 2 * b + 2 * c + d) / 12 for x, a, b, c, d in zip(self.state, *slopes, strict=True)]
            if self.state[2] < E_HP:
                self.s_M = max(1.0, self.state[1] / L_B)
        E, L, _, E_R = self.state
        self.f, grid, e = 0.0, self.model.grid, E * V / (self.p_Am * L**3)
        pupates = E_R / L >= E_RLJ
        if pupates or e < 0.001 or self.random.random() < 0.035 * self.model.density[self.pos] ** 0.4 / 100:
            self.model.pupated += pupates
            grid.remove_agent(self)
            self.remove()
        elif self.random.random() > e:
            grid.move_agent(self, self.random.choice(grid.get_neighborhood(self.pos, moore=False)))


class Sediment(mesa.Model):
    def __init__(self, side: int, larvae_per_m2: float) -> None:
        super().__init__(seed=1)
        self.grid = MultiGrid(side, side, torus=False)
        self.food = {position: 0.0 for _, position in self.grid.coord_iter()}
        self.ration, self.pupated = larvae_per_m2 * FOOD_PER_LARVA, 0
        for _ in range(round(larvae_per_m2 * AREA * side**2)):
            self.grid.place_agent(Larva(self), (self.random.randrange(side), self.random.randrange(side)))

    def step(self) -> None:
        self.density = {position: len(larvae) / AREA for larvae, position in self.grid.coord_iter()}
        for position in self.food:
            self.food[position] += self.ration
        for _ in range(24):
            self.agents.shuffle_do("feed")
        self.agents.shuffle_do("live")


if __name__ == "__main__":
    model = Sediment(int(sys.argv[1]), float(sys.argv[2]))
    founders, larva_days = len(model.agents), 0
    for _ in range(int(sys.argv[3])):
        larva_days += len(model.agents)
        model.step()
    print(larva_days, model.pupated / founders)
