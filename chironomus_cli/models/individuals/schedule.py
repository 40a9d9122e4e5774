"""The day, in the order of section 3 of the model description. Day 0 only founds and counts the population."""

from ...compiled import inline
from . import processes as p
from .world import Scope, Turn


@inline
def dawn(clutches: Scope) -> None:
    p.egg_toxicity.expose_eggs(clutches)
    p.egg_predation.eat_eggs(clutches)
    p.plankton.weigh_eggs(clutches)


@inline
def welcome(newborn: Turn) -> None:
    p.hatching.be_newborn(newborn)
    p.birthdays.note_birth(newborn)
    p.lethal.draw_tolerance(newborn)
    p.feedbacks.take_over_from_egg(newborn)
    p.sexes.draw_sex(newborn)
    p.sexes.set_thresholds(newborn)
    p.starting_size.grow_to_length(newborn)
    p.daily_stages.hold_acceleration(newborn)


@inline
def prepare_to_feed(larvae: Turn) -> None:
    p.stress.foresee_stress(larvae)
    p.feedbacks.foresee_stress(larvae)
    p.sexes.set_thresholds(larvae)
    p.diapause.foresee_holding_back(larvae)
    p.appetite.register_appetite(larvae)


@inline
def feed(cells: Scope) -> None:
    p.food.add_food(cells)
    p.plankton.offer_plankton(cells)
    p.offspring.hatch_lost_clutches(cells)
    p.crowding.assess_crowding(cells)
    p.feeding.feed_together(cells)
    p.queueing.feed_in_turn(cells)


@inline
def live(individuals: Turn) -> None:
    p.development.set_conditions(individuals)
    p.queueing.take_share(individuals)
    p.stress.apply_stress(individuals)
    p.emergence.note_acceleration(individuals)
    p.daily_stages.note_dawn(individuals)
    p.sexes.set_thresholds(individuals)
    p.diapause.hold_back(individuals)
    p.development.grow(individuals)
    p.daily_stages.change_at_dusk(individuals)
    p.diapause.cut_buffer(individuals)
    p.lethal.poison(individuals)
    p.feedbacks.take_up_damage(individuals)
    p.damage.fade(individuals)
    p.aging.age(individuals)
    p.crowding.crowd(individuals)
    p.attacks.attack_pupae(individuals)
    p.hunger.die_of_hunger(individuals)
    p.background.die_by_chance(individuals)
    p.drought.die_in_drought(individuals)
    p.lifespan.die_of_age(individuals)
    p.movement.wander(individuals)
    p.emergence.lay_at_emergence(individuals)
    p.spawning.spawn(individuals)


@inline
def count(individuals: Turn) -> None:
    p.weighing.weigh(individuals)
    p.attacks.add_up_hunger(individuals)
    p.census.count_heads(individuals)


@inline
def dusk(new_clutches: Scope) -> None:
    p.plankton.weigh_new_eggs(new_clutches)
    p.damage.begin_damage(new_clutches)
    p.egg_toxicity.begin_egg_damage(new_clutches)
    p.egg_loss.lose_eggs(new_clutches)
    p.egg_predation.note_adult_biomass(new_clutches)
    p.attacks.assess_attacks(new_clutches)
    p.offspring.note_lost_clutches(new_clutches)
    p.plankton.weigh_eggs(new_clutches)
    p.plankton.exchange_carbon(new_clutches)
