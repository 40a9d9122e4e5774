"""Fits two substances alone, predicts their mixtures, and rebuilds that table in validation.md.

    python tools/mixtures.py DATA

DATA is the table of Bart et al. 2021, with the columns prochloraz_mg_L, triflumizole_mg_L, day and alive. It is
other people's file, and not part of the project.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

from common import fill, markdown

import chironomus_cli as chiro

NAMES = ("prochloraz", "triflumizole")

if __name__ == "__main__":
    data, columns = sys.argv[1], {}
    with tempfile.TemporaryDirectory() as work:
        for (name, other), background in product((NAMES, NAMES[::-1]), ("controls", "joint")):
            alone = {"select": f"{other}_mg_L:0", "exposure_column": f"{name}_mg_L", "substance": name}
            chiro.fit(data, unit="mg/L", background=background, **alone).save(Path(work, background, name))
        for lethal, background in (("SD", "controls"), ("SD", "joint"), ("IT", "controls")):
            found = chiro.fit(
                toxicant=[Path(work, background, name, lethal, "toxicant.txt") for name in NAMES], validate=data
            )
            for rule, rows in found.curves[found.curves.day == 4].groupby("model"):
                columns[f"{lethal}{' joint' * (background == 'joint')}, {rule}"] = 24 * rows.set_index("group").survival
    counted = found.counts[found.counts.day == 4].set_index("group").alive
    mixed = [group for group in counted.index if all(map(float, group.split(" + ")))]
    rows = [
        [f"{float(group.split()[0]):g}", counted[group], *(f"{each[group]:.1f}" for each in columns.values())]
        for group in mixed
    ]
    fill("validation.md", "mixtures", markdown(["mg/L of each", "Counted", *columns], rows))
