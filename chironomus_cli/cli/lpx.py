"""`chiro lpx`."""

from dataclasses import replace
from glob import glob
from pathlib import Path
from typing import Any

import click

from ..errors import InputError, Problems
from . import display, options


@click.command("lpx", short_help="Find the factors on exposure profiles that kill 10% and 50%.")
@click.argument("profiles", nargs=-1, required=True, metavar="PROFILE...")
@click.option("--toxicant", type=options.PATH, required=True, metavar="FILE", help="The GUTS parameters.")
@options.levels
@click.option("--temperature", type=click.FloatRange(-40, 50), default=20.0, help="For T_A_kd, in degrees Celsius.")
@click.option("--relative-length", type=click.FloatRange(1e-6), default=1.0, help="L / L_m, for the size rule.")
@options.change
def command(
    profiles: tuple[str, ...],
    toxicant: Path,
    levels: tuple[float, ...],
    temperature: float,
    relative_length: float,
    **given: Any,
) -> None:
    """Print LP10 and LP50 of each PROFILE as CSV. A cell is empty where no factor exists."""
    import numpy as np

    from ..deb import damage, effects
    from ..inputs.decoding.hints import Hints
    from ..inputs.decoding.text import Document
    from ..inputs.scenario import toxicant as toxicant_file
    from ..inputs.scenario import unused, values
    from ..inputs.series import exposure
    from ..outputs import tables
    from ..studies.lethal_profile import lethal_factor

    changes, document, problems, rows = options.changes(given), Document.read(toxicant), Problems(), []
    notices: list[str] = []
    readings, taken_up = list[str](), set[str]()
    model, in_file = toxicant_file.read(document, changes, notices)
    if model.lethal == "none":
        raise InputError("has no lethal model; expected lethal = SD or IT", document.at())
    entries, temperature = values.overruled(in_file, changes), options.temperature(temperature, changes)
    notices += unused.report(
        entries, unused.of_toxicant(replace(model, concentration=None)) | unused.of_lpx(entries), in_file
    )
    if temperature != 20 and not model.T_A_kd:
        notices.append("the temperature changes nothing, as T_A_kd is 0")
    if model.threshold_scales_with_length:
        model = replace(model, m_w=(model.m_w or 0.0) / relative_length)
        notices.append(f"the threshold scales with length; these factors hold at L / L_m = {relative_length:g}")
    rate = effects.damage_rate(model, 293.15, np.array(temperature))
    # The shells of Windows leave wildcards to the program.
    for name in [
        path for pattern in profiles for path in ([] if Path(pattern).exists() else sorted(glob(pattern))) or [pattern]
    ]:
        with problems.collect():
            profile = exposure.read(Document.read(name), Hints.of(values.plain(changes), "exposure"), model)
            if len(profile.times) < 2:
                raise InputError("has one point; expected a profile with a duration", profile.table.at(0))
            readings.append(profile.line)
            taken_up |= profile.table.used
            course = damage.course(profile.times - profile.times[0], profile.values * model.exposure_factor, rate)
            factors = {f"LP{level:g}": lethal_factor(model, course, level) for level in levels}
            rows.append({"profile": name} | {key: value and float(f"{value:.6g}") for key, value in factors.items()})
            cause = "b_w is 0" if course.damage.any() else "the concentration is zero throughout"
            notices += (
                profile.table.notices
                + profile.table.document.notices
                + [f"{name}: no factor exists, as {cause}"] * (None in factors.values())
            )
    if not problems.messages:
        notices += unused.report(entries, unused.not_taken_up(entries, taken_up), in_file)
    display.tell(readings, notices)
    if rows:
        click.echo(tables.csv_bytes(tables.from_rows(rows)), nl=False)
    problems.raise_any()
