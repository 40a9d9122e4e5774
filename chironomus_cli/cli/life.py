"""`chiro life`."""

import json
from typing import Any

import click

from . import display, options


@click.command(
    "life",
    short_help="Show the life history of one individual.",
    epilog=options.example("life my-test --f 0.5 --temperature 15"),
)
@options.scenario
@click.option("--f", type=click.FloatRange(0, 1), default=1.0, help="Scaled functional response.")
@click.option("--temperature", type=click.FloatRange(-40, 50), default=20.0, help="In degrees Celsius.")
@click.option("--p-am-factor", type=click.FloatRange(1e-3, 1e3), default=1.0, help="Factor on the individual's p_Am.")
@click.option(
    "--sex", type=click.Choice(["female", "male"], case_sensitive=False), default="female", help="Whom to follow."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(f: float, temperature: float, p_am_factor: float, sex: str, as_json: bool, **given: Any) -> None:
    """Follow one individual of the species in FOLDER at constant food and temperature."""
    from ..api import life
    from ..studies.single import for_life

    inputs = options.read_inputs(given)
    temperature = options.temperature(temperature, inputs.changes)
    scenario, readings, notices = for_life(inputs, temperature)
    display.tell(readings, notices)
    display.announce_compiling()
    found, units = life(scenario, f, temperature, p_am_factor, sex), inputs.model.life_columns
    if as_json:
        click.echo(json.dumps(found, indent=2))
    else:
        display.show([(key, "never" if value is None else f"{value:.5g}", *units[key]) for key, value in found.items()])
