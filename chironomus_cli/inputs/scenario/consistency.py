"""Checks that involve more than one parameter."""

from collections.abc import Collection, Iterator
from types import SimpleNamespace

from ...config.scenario import PARAMETERS
from .writer import as_text

Complaints = Iterator[tuple[str, str]]  # the parameter to point at, and the message


def _needs(v: SimpleNamespace, cause: str, condition: object, *names: str) -> Complaints:
    for name in names if condition else ():
        if getattr(v, name) is None:
            yield (
                cause,
                f"{cause} is {as_text(getattr(v, cause))}, but {name} is missing; "
                f"expected it in {PARAMETERS[name].file}",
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
    if v.food_max is not None:
        yield from _ordered(v, "food_min", "food_max")
        if v.food_turnover == 0:
            yield "food_max", "food_max is given, but food_turnover is 0; expected the rate at which food regrows"
    yield from _together(v, "spawning_start", "spawning_end")
    yield from _needs(v, "ricker_gamma", v.ricker_gamma, "d_E")
    yield from _ordered(v, "drought_interval_min", "drought_interval_max")
    yield from _ordered(v, "drought_mortality_min", "drought_mortality_max")
    yield from of_toxicant(v)


def of_toxicant(v: SimpleNamespace) -> Complaints:
    yield from _needs(v, "lethal", v.lethal != "none", "k_d", "m_w")
    yield from _needs(v, "lethal", v.lethal == "SD", "b_w")
    if v.lethal == "IT" and (v.beta is None) == (v.F_s is None):
        yield "lethal", "lethal is IT; expected exactly one of beta and F_s"
    if v.lethal == "IT" and v.m_w == 0:
        yield "m_w", "m_w is 0; expected a median threshold above 0 for IT"
    yield from _needs(v, "mode_of_action", v.mode_of_action, "k_d", "c_0", "c_T")
    yield from _together(v, "egg_k_d", "egg_m_w", "egg_beta")
    yield from _together(v, "ssd_scale", "ssd_shape")


def omissions(given: Collection[str]) -> Complaints:
    """Parameters that would silently do nothing, as the key that switches them on is absent."""
    for switch, names in (("lethal", ("m_w", "b_w", "beta", "F_s")), ("mode_of_action", ("c_0", "c_T"))):
        for name in [name for name in names if name in given and switch not in given][:1]:
            yield (
                name,
                f"{name} is given, but {switch} is missing; expected {PARAMETERS[switch].allowed} in toxicant.txt",
            )
