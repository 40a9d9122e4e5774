"""The hours of M3: burrows, mating and foraging."""

import numpy as np

from ....arithmetic import power
from ....compiled import Record, inline, kernel
from ..world import BACKGROUND, HATCHED, MOVE, NOWHERE, PREDATOR, World, column_of, draw, is_adult, layer_at, place
from .budget import full

DARK_HOURS, MATED_HOURS, EXPOSED_RISK, MOST_ADULTS = 12, 91 * 24, 0.01, 2
RANGE, SCENT, APART, SHELTER, NEST = 50.0, 20.0, 10.0, 10.0, 5.0  # cm
CRAWLING, DIGGING, DIGGING_COST = 18.81, 0.97, 0.0103  # cm/h, cm/h and kJ/cm of a worm of 1 g
WITHOUT_ADULT, FREE_SITE, WITH_ROOM, ANY, EMPTY = range(5)  # what a worm may look for


@inline
def quality(layer: Record) -> float:
    """Equation S7."""
    food = 0.8 * layer.energy if layer.energy < 2.5 else 1.8 + 0.12 * layer.energy
    warmth = 0.065 * layer.celsius if layer.celsius < 15.0 else 1.75 - 0.05 * layer.celsius
    return food + warmth + (0.8 * layer.suction if layer.suction < 5.0 else 5.0 - 0.2 * layer.suction)


@kernel
def survey(w: World) -> None:
    """The quality of a patch follows from its food, temperature and suction."""
    rules, layers = w.rules[0], w.layers
    for n in range(1, rules.ny + 1):
        layers[n].quality = quality(layers[n])
        layers[n].best = n if n == 1 or layers[n].quality >= layers[layers[n - 1].best].quality else layers[n - 1].best
    layers[rules.ny].lure = -np.inf
    for n in range(rules.ny - 1, 0, -1):
        layers[n].lure = layers[n + 1].lure if layers[n + 1].quality == layers[n].quality else layers[n + 1].quality
    for n in range(rules.nx):
        w.columns[n].adults = w.columns[n].residents = 0
    for i in range(w.clock[0].hatched):
        worm = w.worms[i]
        if worm.stage == HATCHED:
            worm.reach = max(int(CRAWLING * power(worm.M, 0.0006) / rules.patch_cm), 1)
            if worm.home != NOWHERE:
                w.columns[worm.home].adults += worm.is_lodged_adult
                w.columns[worm.home].residents += 1


@inline
def _offset(rules: Record, start: int, end: int) -> int:
    """The shorter way round."""
    gap = end - start
    return gap - rules.nx if 2 * gap > rules.nx else gap + rules.nx if 2 * gap < -rules.nx else gap


@inline
def _patches(rules: Record, cm: float) -> int:
    return int(cm / rules.patch_cm + 1e-9)


@kernel
def _nearest(columns: np.ndarray, rules: Record, start: int, radius: int, wanted: int) -> int:
    close = int(np.ceil(APART / rules.patch_cm - 1e-9)) - 1
    for n in range(2 * min(radius, rules.nx // 2) + 1):
        found = (start + (n + 1) // 2 * (1 if n % 2 else -1)) % rules.nx
        column = columns[found]
        if wanted == FREE_SITE:
            fits = not column.exists
            for other in range(found - close, found + close + 1 if fits else 0):
                fits = fits and not columns[other % rules.nx].exists
        elif wanted == EMPTY:
            fits = column.exists and column.residents == 0 and column.open >= min(SHELTER, rules.ny * rules.patch_cm)
        else:
            fits = column.exists and (wanted == ANY or column.adults < (MOST_ADULTS if wanted == WITH_ROOM else 1))
        if fits:
            return found
    return NOWHERE


@inline
def _lodge(worm: Record, columns: np.ndarray, home: int, is_grown: bool) -> None:
    if worm.home != NOWHERE:
        columns[worm.home].adults -= worm.is_lodged_adult
        columns[worm.home].residents -= 1
    worm.home, worm.is_lodged_adult = home, is_grown and home != NOWHERE
    if home != NOWHERE:
        column = columns[home]
        column.exists, column.adults, column.residents = 1, column.adults + is_grown, column.residents + 1


@inline
def _find_home(worm: Record, columns: np.ndarray, rules: Record) -> None:
    is_grown = is_adult(worm, rules)
    if worm.home != NOWHERE and is_grown != worm.is_lodged_adult:  # one that matures in a full burrow leaves it
        _lodge(worm, columns, NOWHERE if is_grown and columns[worm.home].adults >= MOST_ADULTS else worm.home, is_grown)
    for wanted in (WITHOUT_ADULT, FREE_SITE, WITH_ROOM if is_grown else ANY):
        if worm.home == NOWHERE:
            _lodge(worm, columns, _nearest(columns, rules, column_of(worm), _patches(rules, RANGE), wanted), is_grown)


@kernel
def _dig(worm: Record, column: Record, rules: Record, goal: float) -> None:
    """For an hour, if the pool and the reserve above its half can pay."""
    length = min(DIGGING * power(worm.M, 0.06), goal - column.open)
    cost = DIGGING_COST * power(worm.M, 0.4) * length
    if cost <= worm.P + max(worm.E - 0.5 * full(worm, rules), 0.0):
        worm.E, worm.P, column.open = worm.E - max(cost - worm.P, 0.0), max(worm.P - cost, 0.0), column.open + length
        column.open = max(column.open, column.bottom) if column.open >= column.plug else column.open
        column.bottom = max(column.bottom, column.open)


@inline
def _forage(worm: Record, rules: Record, luck: float) -> None:
    least, most = -worm.reach, worm.reach
    if worm.home != NOWHERE and 0.5 * full(worm, rules) <= worm.E:
        home, leash = _offset(rules, column_of(worm), worm.home), _patches(rules, RANGE)
        least, most = min(max(least, home - leash), most), max(min(most, home + leash), least)
    place(worm, rules, column_of(worm) + least + int(luck * (most - least + 1)), 0)
    worm.appetite = 1.0


@inline
def _court(w: World, i: int) -> bool:
    """Whether there was another adult to crawl to."""
    rules, worm, step = w.rules[0], w.worms[i], w.clock[0].step
    for n in range(2 * min(_patches(rules, SCENT), rules.nx // 2) + 1):
        offset = (n + 1) // 2 * (1 if n % 2 else -1)
        column = w.columns[(column_of(worm) + offset) % rules.nx]
        other = column.other if column.seen == i else column.seen
        if column.step == step and other != NOWHERE:
            place(worm, rules, column_of(worm) + min(max(offset, -worm.reach), worm.reach), 0)
            if abs(offset) <= worm.reach:
                worm.mated = w.worms[other].mated = step + MATED_HOURS
            return True
    return False


@inline
def _retire(worm: Record, columns: np.ndarray, layers: np.ndarray, rules: Record) -> None:
    if worm.layer == 0:
        distance = abs(_offset(rules, column_of(worm), worm.home))
        nearer = _nearest(columns, rules, column_of(worm), distance - 1, EMPTY) if distance else NOWHERE
        if nearer != NOWHERE:
            _lodge(worm, columns, nearer, is_adult(worm, rules))
    column = columns[worm.home]
    bottom = layers[layer_at(rules, column.open)]
    if bottom.lure > layers[bottom.best].quality:
        _dig(worm, column, rules, rules.ny * rules.patch_cm)
    place(worm, rules, worm.home, layers[layer_at(rules, column.open)].best)
    worm.appetite = worm.P == 0.0


@inline
def _note_adults(w: World) -> None:
    for i in range(w.clock[0].hatched):
        if w.worms[i].layer == 0 and is_adult(w.worms[i], w.rules[0]):
            column = w.columns[column_of(w.worms[i])]
            column.other = column.seen if column.step == w.clock[0].step else NOWHERE
            column.step, column.seen = w.clock[0].step, i


@kernel
def behave(w: World) -> None:
    """Each hour a worm does the first that fits: find a burrow; dig it open; in the dark, crawl to a mate if it
    needs one, or else forage for litter; in the light, sit in the best patch of its burrow, and dig on to a better.
    """
    rules, clock = w.rules[0], w.clock[0]
    is_dark, shelter = clock.hour <= DARK_HOURS, min(SHELTER, rules.ny * rules.patch_cm)
    if is_dark:
        _note_adults(w)
    for i in range(clock.hatched):
        worm = w.worms[i]
        if worm.stage != HATCHED:
            continue
        _find_home(worm, w.columns, rules)
        if worm.home == NOWHERE:
            _forage(worm, rules, draw(worm, clock.step, MOVE))
            if not is_dark and draw(worm, clock.step, PREDATOR) < EXPOSED_RISK:
                worm.stage = BACKGROUND
            continue
        column, depth = w.columns[worm.home], w.layers[worm.layer].depth if column_of(worm) == worm.home else 0.0
        if column.open < max(shelter, depth - 0.5 * rules.patch_cm):
            _dig(worm, column, rules, max(shelter, depth))
            place(worm, rules, worm.home, layer_at(rules, max(column.open, depth)))
            worm.appetite = worm.P == 0.0
        elif not is_dark:
            _retire(worm, w.columns, w.layers, rules)
        elif not (worm.mated < clock.step and is_adult(worm, rules) and _court(w, i)):
            _forage(worm, rules, draw(worm, clock.step, MOVE))
