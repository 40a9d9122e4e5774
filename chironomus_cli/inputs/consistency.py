"""Checks that involve more than one parameter."""

from collections.abc import Iterator
from types import SimpleNamespace

from ..config.scenario import PARAMETERS

Complaints = Iterator[tuple[str, str]]  # the parameter to point at, and the message


def _needs(v: SimpleNamespace, cause: str, condition: object, *names: str) -> Complaints:
    for name in names if condition else ():
        if getattr(v, name) is None:
            yield (
                cause,
                f"{cause} is {getattr(v, cause)}, but {name} is missing; expected it in {PARAMETERS[name].file}",
            )


def _together(v: SimpleNamespace, *names: str) -> Complaints:
    for name in [name for name in names if getattr(v, name) is not None][:1]:
        yield from _needs(v, name, True, *names)


def _ordered(v: SimpleNamespace, *names: str) -> Complaints:
    given = [(name, getattr(v, name)) for name in names if getattr(v, name) is not None]
    for (lower, low), (upper, high) in zip(given, given[1:], strict=False):
        if high < low:
            yield upper, f"{upper} is {high:g}; expected at least {lower}, which is {low:g}"


def complaints(v: SimpleNamespace) -> Complaints:
    """`v` holds every parameter, with its default where none was given."""
    yield from _needs(v, "model", v.model == "abj", "E_Hj")
    yield from _needs(v, "model", v.model == "hax", "E_He")
    if v.model in ("hep", "hax"):
        by_length = v.pupation == "length" or (v.pupation is None and v.model == "hax" and v.E_RLj)
        yield from _needs(v, "pupation" if v.pupation else "model", True, "E_RLj" if by_length else "E_Rj")
        yield from _needs(v, "length_rule_factor", by_length and v.length_rule_factor < 1, "E_Rj")
    yield from _needs(v, "aging", v.aging, "h_a")
    yield from _together(v, "T_L", "T_AL")
    yield from _together(v, "T_H", "T_AH")
    yield from _ordered(v, "T_L", "T_H")
    yield from _ordered(v, *(("E_Hb", "E_Hj", "E_Hp") if v.model == "abj" else ("E_Hb", "E_Hp")))
    if v.E_Hb == v.E_Hp:
        yield "E_Hp", f"E_Hp is {v.E_Hp:g}; expected more than E_Hb"
    if v.length_sd > 0:
        yield from _ordered(v, "length_min", "length_mean", "length_max")
    yield from _needs(v, "food_mg_per_larva", v.food_mg_per_larva is not None, "F_C")
