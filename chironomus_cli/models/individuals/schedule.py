"""The day, as data. Its steps are those of section 3 of the model description, in that order.

Each step lists the actions of the processes that take part in it. The action of a process that is off does nothing.
Day 0 only founds and counts the population.
"""

from .engine.steps import Phase, Step
from .processes.feeding import appetite, food, plankton, sequential_feeding, shared_feeding
from .processes.life_cycle import (
    birthdays,
    census,
    development,
    diapause,
    emergence,
    founding,
    hatching,
    movement,
    sexes,
    spawning,
    starting_size,
    weighing,
)
from .processes.mortality import (
    aging,
    attacks,
    background,
    crowding,
    drought,
    egg_loss,
    egg_predation,
    hunger,
    lifespan,
)
from .processes.original import daily_stages, lost_clutches
from .processes.toxicant import damage, egg_toxicity, feedbacks, lethal, stress

DAY = (
    Step("The founders are placed", Phase.FOUNDING, [founding.scatter]),
    Step("Eggs develop", Phase.EGGS, [egg_toxicity.expose_eggs, egg_predation.eat_eggs, plankton.weigh_eggs]),
    Step(
        "Larvae hatch",
        Phase.NEWBORNS,
        [
            hatching.be_newborn,
            birthdays.note_birth,
            lethal.draw_tolerance,
            feedbacks.take_over_from_egg,
            sexes.draw_sex,
            sexes.set_thresholds,
            starting_size.grow_to_length,
            daily_stages.hold_acceleration,
        ],
    ),
    Step(
        "Each larva's appetite is found",
        Phase.APPETITE,
        [
            stress.foresee_stress,
            feedbacks.foresee_stress,
            sexes.set_thresholds,
            diapause.foresee_holding_back,
            appetite.register_appetite,
        ],
    ),
    Step("The larvae of each cell are listed", Phase.QUEUES, [sequential_feeding.form_queues]),
    Step("Food is added", Phase.CELLS, [food.add_food, plankton.offer_plankton]),
    Step("The density is noted", Phase.CELLS, [lost_clutches.hatch_lost_clutches, crowding.assess_crowding]),
    Step("The larvae feed for 24 hours", Phase.CELLS, [shared_feeding.feed_together, sequential_feeding.feed_in_turn]),
    Step(
        "Each individual lives by its energy budget",
        Phase.INDIVIDUALS,
        [
            development.set_conditions,
            sequential_feeding.take_share,
            stress.apply_stress,
            emergence.note_acceleration,
            daily_stages.note_dawn,
            sexes.set_thresholds,
            diapause.hold_back,
            development.grow,
            daily_stages.change_at_dusk,
            diapause.cut_buffer,
        ],
    ),
    Step(
        "Individuals die",
        Phase.INDIVIDUALS,
        [
            lethal.poison,
            feedbacks.take_up_damage,
            damage.fade,
            aging.age,
            crowding.crowd,
            attacks.attack_pupae,
            hunger.die_of_hunger,
            background.die_by_chance,
            drought.die_in_drought,
            lifespan.die_of_age,
        ],
    ),
    Step("Larvae move", Phase.INDIVIDUALS, [movement.wander]),
    Step("Females lay", Phase.INDIVIDUALS, [emergence.lay_at_emergence, spawning.spawn]),
    Step("All are counted", Phase.CENSUS, [weighing.weigh, attacks.add_up_hunger, census.count_heads]),
    Step(
        "The new eggs begin to develop",
        Phase.DUSK,
        [plankton.weigh_new_eggs, damage.begin_damage, egg_toxicity.begin_egg_damage, egg_loss.lose_eggs],
    ),
    Step(
        "The cells are made ready for tomorrow",
        Phase.DUSK,
        [
            egg_predation.note_adult_biomass,
            attacks.assess_attacks,
            lost_clutches.note_lost_clutches,
            plankton.weigh_eggs,
            plankton.exchange_carbon,
        ],
    ),
)
