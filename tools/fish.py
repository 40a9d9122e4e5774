"""Rebuilds the tables of docs/validation.md that concern the cyprinids."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from common import EXAMPLES, chiro, fill, markdown, repeated

from chironomus_cli import life, load, run
from chironomus_cli.studies.sensitivity.indices import analyse

SPECIES = ("topeka-shiner", "devils-river-minnow", "humpback-chub", "spikedace")
TOXICANT = {"toxicant": EXAMPLES / "chlorothalonil/toxicant.txt"}
LABORATORY = {
    "temperature": 25,
    "juvenile_mortality": 0,
    "adult_mortality": 0,
    "exposure_delay": 0,
    "larvae_per_m2": 20,
}
# Table 17 of Accolla et al. 2022, by the share that each parameter goes up and down.
VARIED = dict.fromkeys(["max_age", "ricker_gamma", "egg_survival", "juvenile_mortality", "adult_mortality"], 0.25) | {
    "kap": 0.02
}
VARIED |= dict.fromkeys(["v", "p_M", "E_G", "E_Hb", "E_Hj", "E_Hp", "k_J", "kap_R", "kap_X", "F_m", "z"], 0.10) | {
    "cell_area": 0.25
}
SEASONS = {"humpback-chub": ("60:80", "135:212"), "topeka-shiner": ("135:143", "212:218")}
# The first six of its table 18, under our names.
RANKS = {
    ("humpback-chub", "mean_abundance"): "kap, z, cell_area, egg_survival, ricker_gamma, max_age",
    ("humpback-chub", "mean_adults"): "kap, cell_area, z, juvenile_mortality, egg_survival, ricker_gamma",
    (
        "topeka-shiner",
        "mean_abundance",
    ): "kap, egg_survival, adult_mortality, v, juvenile_mortality, a maturity threshold",
    ("topeka-shiner", "mean_adults"): "kap, adult_mortality, v, juvenile_mortality, egg_survival, a maturity threshold",
}


def persistence(label: str, name: str, **changes: float) -> list[object]:
    scenario = load(EXAMPLES / name, **changes)
    with ThreadPoolExecutor(2) as pool:
        adults, alive = zip(*pool.map(lambda k: _ending(scenario, k), range(1, 61)), strict=True)
    decades = np.mean(adults, axis=0) * scenario.area
    return [
        label,
        f"{life(scenario)['s_M']:.3f}",
        sum(alive[:20]),
        sum(alive),
        ", ".join(f"{mean:.0f}" for mean in decades),
    ]


def _ending(scenario: object, replicate: int) -> tuple[list[float], bool]:
    table = run(scenario, replicate=replicate, threads=1).totals
    return [part.mean() for part in np.array_split(table.adults.to_numpy(), 5)], table.population.iloc[-1] > 0


def laboratory(concentration: float, effects: str, **changes: object) -> pd.DataFrame:
    return run(
        load(EXAMPLES / "spikedace", TOXICANT, **LABORATORY, concentration=concentration, effects=effects, **changes)
    ).totals


def toxicity() -> list[list[object]]:
    rows: list[list[object]] = []
    for C, theirs in {0.6: [100] * 4, 1.4: [100] * 4, 3: [100] * 4, 6.5: [94, 93, 93, 93], 16: [7, 6, 6, 6]}.items():
        days, table = (35, 64, 172, 283), laboratory(C, "survival", start_stage="larva", days=283, egg_survival=0)
        exact = [100 / (1 + (-C * math.expm1(-0.107 * day) / 10.57) ** 5.83) for day in days]
        columns = theirs, exact, [100 * table.population[day] / table.population[0] for day in days]
        rows.append(
            [
                "14: survival at 35, 64, 172, 283 d",
                C,
                *(", ".join(f"{value:.0f}" for value in each) for each in columns),
            ]
        )
    for C, hatched in {0.6: 100, 1.4: 100, 3: 70, 6.5: 41, 16: 0}.items():
        table = laboratory(C, "hatching", days=12)
        rows.append(
            [
                "15: hatching",
                C,
                hatched,
                f"{100 / (1 + (C / 5.218) ** 1.56):.0f}",
                f"{100 * table.juveniles[12] / table.eggs[0]:.0f}",
            ]
        )
    for C, eggs in {1.4: 100, 3: 20, 6.5: 0, 16: 0}.items():
        adults = {"start_stage": "larva", "length_mean": 6, "start_date": "2021-01-01", "days": 180}
        ratio = (
            laboratory(C, "sublethal", **adults).new_eggs.sum() / laboratory(0, "sublethal", **adults).new_eggs.sum()
        )
        rows.append(["16: eggs", C, eggs, f"{100 * max(0, 1 - (C - 1.4) / 2):.0f}", f"{100 * ratio:.0f}"])
    return rows


def ranking(work: Path, name: str) -> list[list[str]]:
    base = load(EXAMPLES / name).values()
    ranges = [
        f"{key}={base[key] * (1 - share):.6g}:{min(base[key] * (1 + share), 1 if key == 'kap_R' else math.inf):.6g}"
        for key, share in VARIED.items()
    ]
    ranges += [f"spawning_{end}={span}" for end, span in zip(("start", "end"), SEASONS[name], strict=True)]
    chiro(
        "sensitivity", EXAMPLES / name, *repeated("--vary", ranges), "--samples", 320, "--set", "days=9131", "-o", work
    )
    # The paper ranks heads, not heads per m², and only for heads does the area matter.
    samples, names, rows = pd.read_csv(work / "samples.csv"), [text.split("=")[0] for text in ranges], []
    for endpoint in ("mean_abundance", "mean_adults"):
        [index] = analyse("lhs", samples[names].to_numpy(float), (samples[endpoint] * samples.cell_area).to_numpy(), 1)
        ours = ", ".join(f"{names[n]} ({index.value[n]:+.2f})" for n in np.argsort(-np.abs(index.value))[:6])
        rows.append([name, endpoint, RANKS[name, endpoint], ours, str((samples.died_out > 0).sum())])
    return rows


def effects(work: Path) -> str:
    period = ["--from-day", 3654, "--to-day", 5479]
    chiro("epx", EXAMPLES / "chlorothalonil", "--each-effect", "--factors", "1,3,10,30,100,1000", *period, "-o", work)
    ratios = (
        pd.read_csv(work / "dose_response.csv")
        .query("endpoint == 'mean_abundance'")
        .pivot(index="effects", columns="factor", values="ratio")
    )
    return markdown(
        ["Effect", *(f"× {factor:g}" for factor in ratios.columns)],
        ([name, *(f"{x:.2f}" for x in row)] for name, row in ratios.iterrows()),
    )


def main(work: Path) -> None:
    rows = [persistence(name, name) for name in SPECIES]
    rows.append(persistence("shiner, max_age + 1 year", SPECIES[0], max_age=1460))
    rows.append(persistence("shiner, E_Hj + 15%", SPECIES[0], E_Hj=0.0375 * 1.15))
    rows.append(persistence("shiner, harmless droughts", SPECIES[0], drought_mortality_min=0, drought_mortality_max=0))
    heading = ["Example", "s_M", "Alive of runs 1 to 20", "Of 60", "Mean adults in each decade"]
    fill("validation.md", "persistence", markdown(heading, rows))
    fill(
        "validation.md",
        "chlorothalonil",
        markdown(["Table, in %", "µg/L", "The paper", "Closed form", "chiro"], toxicity()),
    )
    fill("validation.md", "effects", effects(work))
    rows = [row for name in SEASONS for row in ranking(work, name)]
    fill(
        "validation.md",
        "ranking",
        markdown(["Species", "Endpoint", "The paper's first six", "Ours, with PRCC", "Died out"], rows),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
