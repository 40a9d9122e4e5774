"""Deaths at the day's end."""

from ....arithmetic import power
from ....compiled import inline, kernel
from ....kinetics import ZERO_CELSIUS
from ..world import BACKGROUND, CROWDED, CROWDING, DEATH, HATCHED, World, draw, worm_at


@inline
def _die(w: World, survival: float) -> None:
    rules, clock = w.rules[0], w.clock[0]
    young, grown = 1.0 - survival * (1.0 - rules.juvenile_mortality), 1.0 - survival * (1.0 - rules.adult_mortality)
    for i in range(clock.first, clock.last):
        worm = worm_at(w.worms, i)
        if worm.stage == HATCHED and draw(worm, clock.day, DEATH) < (young if rules.mass_maturity > worm.M else grown):
            worm.stage = BACKGROUND


@kernel
def die_by_weather(w: World) -> None:
    """The hatched die at the chance that equation S5 gives for moisture and temperature, times mortality_scale."""
    wet, kelvin = w.layers[0].moisture, w.layers[0].celsius + ZERO_CELSIUS
    rate = 12.7 - 0.001 * wet - 0.0861 * kelvin + 0.000009 * wet * wet + 0.000147 * kelvin * kelvin
    _die(w, 1.0 - min(max(rate * w.rules[0].mortality_scale, 0.0), 1.0))


@kernel
def die(w: World) -> None:
    """Juveniles and adults each have a constant daily chance of death."""
    _die(w, 1.0)


@kernel
def crowd(w: World) -> None:
    """The hatched die of crowding at the daily chance a·density^b, in %, by the density of the whole plot."""
    rules, clock, hatched = w.rules[0], w.clock[0], 0
    if rules.a == 0.0:
        return
    for i in range(clock.hatched):
        hatched += w.worms[i].stage == HATCHED
    risk = rules.a * power(hatched / rules.area, rules.b) / 100.0
    for i in range(clock.hatched):
        if w.worms[i].stage == HATCHED and draw(w.worms[i], clock.day, CROWDING) < risk:
            w.worms[i].stage = CROWDED
