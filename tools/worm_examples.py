"""Writes the made-up soil of the examples earthworm-m2, -m3 and -carbendazim. docs/earthworms.md has its formulas."""

import math

from common import EXAMPLES

HEAD = "# A made-up soil that repeats each year. Rows hold from their day and depth to the next listed.\n"
HEAD += "day\ttop_cm\ttemperature (°C)\tsuction (kPa)\tsom (%)\tbulk_density (g/cm3)\tlitter (g/m2)"
HALF_LIFE, SPRAYED = 40, 121  # of the made-up residue, and its day of the year


def rows(depth: int, step: int = 1, sprayed: bool = False) -> str:
    lines = [HEAD + "\tconcentration (mg/kg)" * sprayed]
    for day in range(1, 366, step):
        season = -math.cos(math.tau * (day - 20) / 365)
        for top in range(0, depth, 10):
            z = top + 5
            suction = 5 + 40 * max(0, season) * max(0, 1 - z / 50)
            cells = [day, top, 10 + 7 * season * math.exp(-z / 100), suction, 6 * math.exp(-z / 50), 1.3]
            cells += [2 * step * (top == 0)] + [0.1 * 0.5 ** ((day - SPRAYED) % 365 / HALF_LIFE) * (top == 0)] * sprayed
            lines.append("\t".join(f"{each:.4g}" for each in cells))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for name, text in (("m2", rows(50)), ("m3", rows(100)), ("carbendazim", rows(50, 5, True))):
        (EXAMPLES / f"earthworm-{name}/soil.txt").write_bytes(text.encode())
