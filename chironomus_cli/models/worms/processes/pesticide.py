"""A chemical in the soil: damage, GUTS and stress as for all models, and the paper's own forms."""

from ....arithmetic import exp
from ....compiled import Record, inline, kernel
from ....kinetics import ZERO_CELSIUS
from ....toxicants import damage, effects
from ..world import COCOON, CONCENTRATION, HATCHED, HAZARD, POISONED, TOLERANCE, World, draw
from .weather import over_depth

SURVIVAL_DAYS = 28.0
LONGEST_SLOPE = 1 / 12  # days; damage is taken not to turn within so long


@inline
def _threshold(worm: Record, rules: Record) -> float:
    return rules.m_w * (rules.root_max / worm.root if rules.threshold_scales_with_length else 1.0)


@inline
def _excess(layer: Record, before: float, after: float, span: float, threshold: float) -> float:
    return damage.excess_over(before, after, layer.C_start, layer.C_end, layer.k_d, span, threshold)


@inline
def _spread(w: World, start: float, end: float) -> None:
    """The concentration of each layer over a span between two points, and what that does to damage."""
    rules, point, first = w.rules[0], w.clock[0].point, 0
    early, late = w.times[point], w.times[point + 1]
    for n in range(len(w.layers)):
        layer, upper, lower = w.layers[n], max(n - 1, 0) * rules.patch_cm, n * rules.patch_cm
        C_early, C_late = w.concentrations[point, 0], w.concentrations[point + 1, 0]
        if w.concentrations.shape[1] > 1:
            while w.tops[first + 1] <= upper:
                first += 1
            C_early = over_depth(w.concentrations[point], w.tops, first, upper, lower)
            C_late = over_depth(w.concentrations[point + 1], w.tops, first, upper, lower)
        slope = (C_late - C_early) / (late - early)
        layer.C_start, layer.C_end = C_early + slope * (start - early), C_early + slope * (end - early)
        layer.C += 0.5 * (layer.C_start + layer.C_end) * (end - start) / rules.dt
        if rules.k_d:
            layer.kept = exp(-layer.k_d * (end - start))
            layer.gained = damage.after(0.0, layer.C_start, layer.C_end, layer.k_d * (end - start))
        if rules.egg_k_d:
            layer.egg_kept = exp(-rules.egg_k_d * (end - start))
            layer.egg_gained = damage.after(0.0, layer.C_start, layer.C_end, rules.egg_k_d * (end - start))


@inline
def _is_beyond(share: float, worm: Record, stream: int) -> bool:
    """Whether the worm is not among this share that survives."""
    return draw(worm, 0, stream) >= share


@inline
def _harm(w: World, span: float) -> None:
    """Until `_act`, a worm's effect on growth collects its stress."""
    rules = w.rules[0]
    for i in range(w.clock[0].count):
        worm = w.worms[i]
        layer, before = w.layers[worm.layer], worm.damage
        worm.damage = layer.kept * before + layer.gained
        if worm.stage == COCOON and rules.egg_k_d:
            worm.egg_damage = layer.egg_kept * worm.egg_damage + layer.egg_gained
            if _is_beyond(effects.tolerant_share(worm.egg_damage, rules.egg_m_w, rules.egg_beta), worm, TOLERANCE):
                worm.stage = POISONED
        elif worm.stage == HATCHED:
            if rules.is_IT:
                worm.worst = max(worm.worst, max(before, worm.damage) / _threshold(worm, rules))
            elif rules.b_w:
                worm.hazard += rules.b_w * _excess(layer, before, worm.damage, span, _threshold(worm, rules))
            if rules.c_T:
                w.effects[i].growth += _excess(layer, before, worm.damage, span, rules.c_0) / (rules.c_T * rules.dt)


@inline
def survival(worm: Record, rules: Record) -> float:
    """Its chance of having survived the chemical so far."""
    return exp(-worm.hazard) * (effects.tolerant_share(worm.worst, 1.0, rules.beta) if rules.is_IT else 1.0)


@inline
def _act(w: World) -> None:
    rules, counts = w.rules[0], w.counts[w.clock[0].day]
    for n in range(len(w.layers)):
        layer = w.layers[n]
        if n and layer.C == w.layers[n - 1].C:
            above = w.layers[n - 1]
            layer.feeding, layer.growth, layer.reproduction = above.feeding, above.growth, above.reproduction
        else:
            layer.feeding, layer.growth = exp(rules.tox_feeding * layer.C), exp(rules.tox_growth * layer.C)
            layer.reproduction = exp(rules.tox_reproduction * layer.C)
    for i in range(w.clock[0].count):
        worm, effect = w.worms[i], w.effects[i]
        if worm.stage != HATCHED:
            continue
        layer, s = w.layers[worm.layer], min(effect.growth, 1e6)
        effect.feeding = layer.feeding * effects.lowered(rules.on_feeding, s)
        effect.assimilation = effects.lowered(rules.on_assimilation, s)
        effect.maintenance = max(1.0, rules.tox_maintenance * layer.C) * (1.0 + rules.on_maintenance * s)
        effect.growth = layer.growth / (1.0 + rules.on_growth * s)
        effect.reproduction = layer.reproduction * effects.lowered(rules.on_reproduction, s)
        worm.hazard -= rules.tox_survival * layer.C * rules.dt / SURVIVAL_DAYS
        if (
            (worm.hazard > 0.0 or worm.worst > 0.0)
            and not rules.spares
            and _is_beyond(survival(worm, rules), worm, HAZARD)
        ):
            worm.stage = POISONED
    counts[CONCENTRATION] += w.layers[0].C * rules.dt


@kernel
def expose(w: World) -> None:
    """Each worm takes up damage from the patch that it is in. Damage kills by GUTS and stresses the budget; the
    paper's forms act through the patch's concentration itself.
    """
    rules, clock = w.rules[0], w.clock[0]
    if not rules.has_toxicant:
        return
    for n in range(len(w.layers)):
        layer = w.layers[n]
        warmth = rules.T_A_kd / rules.T_ref - rules.T_A_kd / (layer.celsius + ZERO_CELSIUS)
        layer.C, layer.k_d = 0.0, min(max(rules.k_d * (exp(warmth) if warmth else 1.0), 1e-8), 1e8)
    for i in range(clock.count):
        w.effects[i].growth = 0.0
    now, dusk = clock.day - 1 + (clock.hour - 1) / rules.steps, clock.day - 1 + clock.hour / rules.steps
    while now < dusk:
        while w.times[clock.point + 1] <= now:
            clock.point += 1
        is_level = w.concentrations[clock.point, 0] == w.concentrations[clock.point + 1, 0]
        end = min(dusk, w.times[clock.point + 1], dusk if is_level else now + LONGEST_SLOPE)
        _spread(w, now, end)
        if rules.k_d or rules.egg_k_d:
            _harm(w, end - now)
        now = end
    _act(w)
