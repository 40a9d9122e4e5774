"""Each test and curve of `endpoints` against the values that R gave. tools/against_r.py computes those anew."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from chironomus_cli.studies.laboratory import assumptions, detectable, ecx, noec

CASES = Path(__file__).parents[1] / "cases/against_r"
DATA, OF_R = (pd.read_csv(CASES / name) for name in ("data.csv", "values_of_r.csv"))
# Where either side integrates at random, reads a table or searches. All else agrees to six digits.
TOLERANCES = {
    "dunnett": dict(abs=5e-4),
    "dunnett_limit": dict(abs=0.005),
    "williams_limit": dict(abs=0.003),
    "AIC": dict(abs=0.01),
    "lack": dict(abs=0.005),
    **dict.fromkeys(ecx.SHAPES, dict(rel=0.005)),
}


def of_values(groups):
    sizes, df = tuple(map(len, groups.values)), noec.spread(groups.values)[1]
    return {
        "shapiro": [assumptions.normality(groups.values)[1]],
        "levene": [assumptions.equal_variances(groups.values)[1]],
        "contrasts": [assumptions.contrast(groups, degree)[1] for degree in (1, 2)],
        "williams": [max(each.statistic, 0) for each in noec.williams(groups)],
        "williams_limit": [each.critical_value for each in noec.williams(groups)],
        "dunnett_limit": [detectable.dunnett_limit(sizes, df)],
        "jonckheere": [each.p for each in noec.jonckheere(groups)],
    } | {name: [each.p_adjusted for each in noec.TESTS[name][1](groups)] for name in ("dunnett", "wilcoxon", "welch")}


def of_counts(groups):
    return {
        "alike": [assumptions.alike_vessels(groups)[1]],
        "fisher": [each.p_adjusted for each in noec.fisher(groups)],
        "trend_squared": [each.statistic**2 for each in noec.cochran_armitage(groups)],
        "exact_trend": [noec._exact_trend(*groups.up_to(n).pooled()) for n in range(1, len(groups.values))],
    }


@cache
def of_chiro(name):
    data = DATA[DATA.set == name]
    has_counts, levels = data["size"].notna().all(), [rows for _, rows in data.groupby("concentration")]
    sizes = [rows["size"].to_numpy() for rows in levels] if has_counts else None
    groups = noec.Groups([rows.value.to_numpy() for rows in levels], sizes)
    results = of_counts(groups) if has_counts else of_values(groups)
    results["controls"] = [assumptions.equal_controls(groups.up_to(1))[1][1]]
    for shape in ecx.SHAPES:
        fit = ecx.Fit(data.concentration.to_numpy(), data.value.to_numpy(), sizes and np.concatenate(sizes), shape)
        results[shape] = [fit.best(percent) for percent in (10, 20, 50)]
        results |= {f"{shape} AIC": [fit.aic], f"{shape} lack": [fit.lack_of_fit()]}
    return results


@pytest.mark.parametrize("name", DATA.set.unique())
def test_chiro_agrees_with_r(name):
    by_quantity = OF_R[OF_R.set == name].groupby("quantity").value
    assert len(by_quantity) >= 5
    expected = {
        quantity: approx(list(values), **TOLERANCES.get(quantity.split()[-1], dict(rel=1e-6, abs=1e-12)))
        for quantity, values in by_quantity
    }
    assert {quantity: of_chiro(name)[quantity] for quantity in expected} == expected
