"""`chiro life`."""

import json
from typing import Any

import click

from ..errors import Place
from . import display, options


@click.command("life", short_help="Show the life history of one individual.")
@options.scenario
@click.option("--f", type=click.FloatRange(0, 1), default=1.0, help="Scaled functional response.")
@click.option("--temperature", type=click.FloatRange(-40, 50), default=20.0, help="In degrees Celsius.")
@click.option("--p-am-factor", type=click.FloatRange(1e-3, 1e3), default=1.0, help="Factor on the individual's p_Am.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(f: float, temperature: float, p_am_factor: float, as_json: bool, **given: Any) -> None:
    """Follow one individual of the species in FOLDER at constant food and temperature."""
    import numpy as np

    from ..api import life
    from ..config import cautions
    from ..deb.life import UNITS
    from ..inputs.scenario import unused
    from ..inputs.scenario.values import Entry

    inputs, place = options.read_inputs(given), Place("life")
    temperature = options.temperature(temperature, inputs.changes)
    # The life history depends on neither the length of the run nor its series, so none has to be read.
    steady = {"days": Entry(1, place), "temperature": Entry(temperature, place), "food_per_day": Entry(0.0, place)}
    scenario = inputs.scenario(steady)
    notices = [*scenario.notices, *inputs.unused_keys([scenario], (), unused.of_life(inputs.merged(), inputs.changes))]
    notices += cautions.heat(scenario.species, np.array([temperature])) + cautions.matching_factors(scenario)
    display.tell([line for line in scenario.readings if "key temperature" not in line], notices)
    display.announce_compiling()
    found = life(scenario, f, temperature, p_am_factor)
    if as_json:
        click.echo(json.dumps(found, indent=2))
    else:
        display.show([(key, "never" if value is None else f"{value:.5g}", *UNITS[key]) for key, value in found.items()])
