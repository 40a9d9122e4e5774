"""M1 on the manure heap, as one would plainly write it in Mesa.

Usage: python mesa_worms.py DAYS. Prints the worm-days simulated, the seconds that took, and the worms at the end.
"""

import math
import sys
import time

import mesa
from mesa.space import MultiGrid

SIDE, PATCH_AREA, E_C, COST, BARRIER = 10, 0.01, 7.0, 10.6, 0.25 / 8.62e-5
SEASONS = {1: (9, 60, 10_000), 92: (8, 40, 15_000), 183: (17, 70, 50_000), 274: (21, 45, 5000)}


class Worm(mesa.Agent):
    def __init__(self, model: "Heap", x: float, y: float, mass: float, is_cocoon: bool) -> None:
        super().__init__(model)
        self.x, self.y, self.heading, self.M, self.R = x, y, self.random.uniform(0, math.tau), mass, 0.0
        self.is_cocoon, self.developed, self.E = is_cocoon, 0.0, E_C * (0.015 if is_cocoon else mass / 2)
        model.grid.place_agent(self, (int(x), int(y)))

    def move(self) -> None:
        if not self.is_cocoon:
            self.heading += self.random.uniform(-math.pi / 2, math.pi / 2)
            self.x, self.y = (self.x + math.cos(self.heading) / 2) % SIDE, (self.y + math.sin(self.heading) / 2) % SIDE
            self.model.grid.move_agent(self, (int(self.x), int(self.y)))

    def live(self) -> None:
        model, theta = self.model, self.model.theta
        B = 967 * self.M**0.75 * math.exp(-BARRIER / model.kelvin)
        if self.is_cocoon:
            self.E, self.developed = max(self.E - B, 0), self.developed + theta
            self.is_cocoon = self.developed < 23
            return
        paid = min(B, self.P)
        self.P, self.E = self.P - paid, self.E - B + paid
        if self.E < E_C * self.M / 4:
            self.M, self.E = self.M - B / COST, self.E + B
        if self.M >= 0.25 and model.adults[self.pos] > 1:
            wanted = 0.182 * theta * self.M
            paid = min(wanted, self.P)
            rest = wanted - paid if self.E > E_C * self.M / 4 else 0
            self.P, self.E, self.R = self.P - paid, self.E - rest, self.R + paid + rest
            while self.R >= COST * 0.015:
                self.R -= COST * 0.015
                Worm(model, self.x, self.y, 0.011, True)
        if self.M < 0.011 or self.random.random() < model.risk:
            model.grid.remove_agent(self)
            self.remove()
            return
        gain = max(min(self.P / COST, 0.177 * theta * (0.5 ** (1 / 3) * self.M ** (2 / 3) - self.M)), 0)
        self.M += gain
        self.E = min(E_C * self.M / 2, self.E + (self.P - gain * COST) * E_C / COST)


class Heap(mesa.Model):
    def __init__(self) -> None:
        super().__init__(seed=1)
        self.grid = MultiGrid(SIDE, SIDE, torus=True)
        self.food, self.adults, self.worm_days = {place: 0.0 for _, place in self.grid.coord_iter()}, {}, 0
        for mass, is_cocoon in [(0.011, True), (0.011, False), (0.25, False)] * 50:
            Worm(self, self.random.uniform(0, SIDE), self.random.uniform(0, SIDE), mass, is_cocoon)

    def step(self) -> None:
        if season := SEASONS.get((self.steps - 1) % 365 + 1):
            self.kelvin, wet = season[0] + 273.15, season[1]
            self.theta = math.exp(BARRIER / 298.15 - BARRIER / self.kelvin)
            self.risk = 0.1 * (12.7 - 0.001 * wet - 0.0861 * self.kelvin + 9e-6 * wet**2 + 1.47e-4 * self.kelvin**2)
            self.food = {place: food + season[2] * PATCH_AREA for place, food in self.food.items()}
        self.agents.do("move")
        for present, place in self.grid.coord_iter():
            worms, food = [each for each in present if not each.is_cocoon], self.food[place]
            bites = [0.7 * self.theta * each.M ** (2 / 3) * food / (food + 350 * PATCH_AREA) for each in worms]
            bites = [min(bite, food / len(worms)) for bite in bites] if sum(bites) > food else bites
            for worm, bite in zip(worms, bites, strict=True):
                worm.P = bite * 21.2 * 0.5
            self.food[place], self.adults[place] = max(food - sum(bites), 0), sum(each.M >= 0.25 for each in worms)
            self.worm_days += len(worms)
        self.agents.do("live")


if __name__ == "__main__":
    heap, start = Heap(), time.perf_counter()
    for _ in range(int(sys.argv[1])):
        heap.step()
    print(heap.worm_days, time.perf_counter() - start, sum(not each.is_cocoon for each in heap.agents))
