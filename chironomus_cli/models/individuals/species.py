"""The parameters of the energy budget and the life cycle, and what follows from them."""

from ...config.checks import Checks
from ...config.declare import EFFICIENCY, FACTOR, NOT_NEGATIVE, POSITIVE, SHARE, KeyValues, declare
from .behaviour import switch

KELVIN = "[200, 400]"
ARRHENIUS = "[0, 1e6]"


class Budget:
    species: str = declare(
        "Name of the species; the `name` attribute of the root element", default="", at="spec.xml/root"
    )
    model: str = declare("DEB model type; an attribute of the root element", choices=("std", "abj", "hep", "hax"))
    p_Am: float | None = declare(
        "Maximum assimilation rate; give this or z", "J/d/cm^2", POSITIVE, None, one_of="size", at="spec.xml/deb"
    )
    z: float | None = declare("Zoom factor: p_Am = z * p_M / kap; give this or p_Am", "", POSITIVE, None, one_of="size")
    F_m: float | None = declare("Searching rate; recorded only, as K_s sets feeding", "L/d/cm^2", POSITIVE, None)
    kap_X: float = declare("Share of eaten energy that is assimilated", "", EFFICIENCY, 0.8)
    v: float = declare("Energy conductance", "cm/d", POSITIVE)
    kap: float = declare("Share of mobilised reserve that goes to the soma", "", "(0, 1)")
    kap_R: float = declare("Share of the buffer that ends up in eggs", "", EFFICIENCY, 0.95)
    kap_G: float = declare("Growth efficiency; used when shrinking", "", EFFICIENCY, 0.8)
    kap_V: float = declare("Share of the larva's structural cost that the pupa regains", "", SHARE, 0.7)
    p_M: float = declare("Somatic maintenance by volume", "J/d/cm^3", POSITIVE)
    p_T: float = declare("Somatic maintenance by surface", "J/d/cm^2", NOT_NEGATIVE, 0.0)
    k_J: float = declare("Maturity maintenance rate", "1/d", "[0, 1000]", 0.002)
    E_G: float = declare("Cost of structure", "J/cm^3", POSITIVE)
    E_Hb: float = declare("Maturity at birth", "J", POSITIVE)
    E_Hj: float | None = declare("Maturity at metamorphosis; abj needs it", "J", POSITIVE, None)
    E_Hp: float = declare("Maturity at puberty", "J", POSITIVE)
    E_He: float | None = declare("Maturity of the pupa at emergence; hax needs it", "J", POSITIVE, None)
    E_Rj: float | None = declare("Buffer per volume that ends the larval stage", "J/cm^3", POSITIVE, None)
    E_RLj: float | None = declare("Buffer per length that ends the larval stage", "J/cm", POSITIVE, None)
    del_M: float = declare("Shape coefficient: structural over physical length", "", POSITIVE, 1.0)
    T_ref: float = declare("Temperature at which the rates are given", "K", KELVIN, 293.15, at="spec.xml/temperature")
    T_A: float = declare("Arrhenius temperature", "K", ARRHENIUS)
    T_L: float | None = declare("Lower boundary of the tolerated range", "K", "(0, 400]", None)
    T_AL: float | None = declare("Arrhenius temperature of the lower boundary", "K", "[-1e6, 1e7]", None)
    T_H: float | None = declare("Upper boundary of the tolerated range", "K", "[200, 1e4]", None)
    T_AH: float | None = declare("Arrhenius temperature of the upper boundary", "K", "[-1e6, 1e7]", None)
    pupation: str | None = declare(
        "What ends the larval stage: E_RLj (length) or E_Rj (volume). Unset: length for hax with E_RLj, else volume",
        default=None,
        choices=("length", "volume"),
        at="spec.xml/life_cycle",
    )
    starvation: str = declare(
        "What happens when reserve cannot pay for maintenance",
        default="shrink",
        choices=("shrink", "no_shrink", "divert"),
    )
    pupa_keeps_s_M: bool = declare("Whether acceleration lasts through the pupa, as in current DEBtool", default=False)
    pupa_factor: float = declare(
        "Divides v in the pupa, and so lengthens that stage", "", FACTOR, 1.0, at="spec.xml/matching"
    )
    clutch_factor: float = declare("Multiplies the number of eggs that a buffer gives", "", FACTOR, 1.0)
    shrink_to_birth: bool | None = switch("A larva shrinks only to its length at birth, and then starves by eq. 8")
    refinement: float = declare(
        "Divides the solver's steps, to check its accuracy", "", "[1, 1000]", 1.0, at="settings.txt/run"
    )


class Species(KeyValues):
    """All keys of a scenario of individuals."""

    @property
    def assimilation_rate(self) -> float:
        """{p_Am}, however it was given."""
        return self.p_Am or (self.z or 0.0) * self.p_M / self.kap

    @property
    def egg_yield(self) -> float:
        """Joules of egg for each joule of buffer."""
        return self.kap_R * self.clutch_factor

    @property
    def emerges(self) -> bool:
        """Whether adults leave the water and lay once."""
        return self.model in ("hep", "hax")

    @property
    def pupation_rule(self) -> str:
        return self.pupation or ("length" if self.model == "hax" and self.E_RLj else "volume")


def only_for_hax(checks: Checks, name: str) -> None:
    cause = f"{name} is above 0, but the model is {checks.keys.model}; expected hax"
    checks.complain(getattr(checks.keys, name) and checks.keys.model != "hax", name, cause)


def check_keys(checks: Checks, keys: KeyValues) -> None:
    checks.needs("model", keys.model == "abj", "E_Hj")
    checks.needs("model", keys.model == "hax", "E_He")
    by_length = keys.pupation_rule == "length"
    checks.needs("pupation" if keys.pupation else "model", keys.emerges, "E_RLj" if by_length else "E_Rj")
    checks.together("T_L", "T_AL")
    checks.together("T_H", "T_AH")
    checks.ordered("T_L", "T_H")
    checks.ordered(*("E_Hb", "E_Hj", "E_Hp") if keys.model == "abj" else ("E_Hb", "E_Hp"))
    checks.complain(keys.E_Hb == keys.E_Hp, "E_Hp", f"E_Hp is {keys.E_Hp:g}; expected more than E_Hb")
    model = f"the model is {keys.model}"
    checks.idle(True, f"pupation goes by {keys.pupation_rule}", "E_Rj" if by_length else "E_RLj")
    checks.idle(not keys.emerges, model, "pupation E_Rj E_RLj")
    checks.idle(keys.model != "abj", model, "E_Hj")
    checks.idle(keys.model != "hax", model, "E_He kap_V pupa_keeps_s_M pupa_factor")
    checks.idle(keys.starvation != "shrink", f"starvation is {keys.starvation}", "kap_G shrink_to_birth")
    checks.idle(True, "K_s sets feeding", "F_m")
