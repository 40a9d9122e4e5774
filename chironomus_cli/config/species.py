"""spec.xml: the species."""

from dataclasses import dataclass
from typing import ClassVar

from .declare import EFFICIENCY, NOT_NEGATIVE, POSITIVE, SHARE, declare

KELVIN = "[200, 400]"
FACTOR = "[0.01, 100]"
DAY_OF_YEAR = "[1, 365]"
ARRHENIUS = "[0, 1e6]"


@dataclass(frozen=True, kw_only=True)
class Species:
    FILE: ClassVar[str] = "spec.xml"

    species: str = declare("Name of the species; the `name` attribute of the root element", default="", section="root")
    model: str = declare("DEB model type; an attribute of the root element", choices=("std", "abj", "hep", "hax"))

    p_Am: float | None = declare("Maximum assimilation rate; give this or z", "J/d/cm^2", POSITIVE, None, section="deb")
    z: float | None = declare("Zoom factor: p_Am = z * p_M / kap; give this or p_Am", "", POSITIVE, None)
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
    h_a: float | None = declare("Weibull aging acceleration; aging needs it", "1/d^2", NOT_NEGATIVE, None)
    s_G: float = declare("Gompertz stress coefficient", "", "[-1000, 1000]", 0.0)
    del_M: float = declare("Shape coefficient: structural over physical length", "", POSITIVE, 1.0)

    d_E: float | None = declare("Density of reserve. With it, the tables have biomass", "g/cm^3", "[1e-6, 10]", None)
    mu_E: float = declare("Chemical potential of reserve", "J/mol", "[1e4, 1e7]", 550_000.0)
    w_E: float = declare("Molar mass of reserve", "g/mol", "[1, 1000]", 23.9)

    T_ref: float = declare("Temperature at which the rates are given", "K", KELVIN, 293.15, section="temperature")
    T_A: float = declare("Arrhenius temperature", "K", ARRHENIUS)
    T_L: float | None = declare("Lower boundary of the tolerated range", "K", "(0, 400]", None)
    T_AL: float | None = declare("Arrhenius temperature of the lower boundary", "K", "[-1e6, 1e7]", None)
    T_H: float | None = declare("Upper boundary of the tolerated range", "K", "[200, 1e4]", None)
    T_AH: float | None = declare("Arrhenius temperature of the upper boundary", "K", "[-1e6, 1e7]", None)

    pupation: str | None = declare(
        "What ends the larval stage: E_RLj (length) or E_Rj (volume). Unset: length for hax with E_RLj, else volume",
        default=None,
        choices=("length", "volume"),
        section="life_cycle",
    )
    starvation: str = declare(
        "What happens when reserve cannot pay for maintenance",
        default="shrink",
        choices=("shrink", "no_shrink", "divert"),
    )
    pupa_keeps_s_M: bool = declare("Whether acceleration lasts through the pupa, as in current DEBtool", default=False)
    aging: bool = declare("Whether individuals die of aging", default=False)
    sigma_p_Am: float = declare("SD of the logarithm of an individual's p_Am", "", "[0, 1]", 0.0)
    female_fraction: float = declare("Share of individuals that lay eggs", "", SHARE, 0.5)
    b: float = declare("Exponent of density in crowding mortality", "", "[0, 10]", 0.4)

    spawning_start: int | None = declare(
        "First day of the year with spawning. Unset: eggs are laid daily", "", DAY_OF_YEAR, None, section="reproduction"
    )
    spawning_end: int | None = declare("Last day of the year with spawning", "", DAY_OF_YEAR, None)
    egg_reserve: str = declare(
        "Reserve density at birth: full, or that of the mother", default="full", choices=("full", "mother")
    )

    egg_survival: float = declare("Share of eggs that survive being laid", "", SHARE, 1.0, section="mortality")
    ricker_gamma: float = declare("Daily hazard of an egg per adult biomass; needs d_E", "m^2/g/d", NOT_NEGATIVE, 0.0)
    juvenile_mortality: float = declare("Daily chance of death from hatching to puberty", "1/d", SHARE, 0.0)
    adult_mortality: float = declare("Daily chance of death after puberty, while feeding", "1/d", SHARE, 0.0)
    max_age: float | None = declare("Age since hatching at which all die", "d", "[1, 1e6]", None)

    substrate_preference: str = declare(
        "Preference by substrate, as `detritus: 1; sand: 0.4`. One not listed has 1", default="", section="habitat"
    )
    flow_preference: str = declare(
        "Preference by flow class, as `still: 1; fast: 0.2`. One not listed has 1", default=""
    )
    depth_preference: str = declare("Preference by depth in m, as `0.5: 1; 2: 0.3`; linear between points", default="")

    length_mean: float = declare(
        "Physical length at the start; at or below that of birth means newly hatched",
        "cm",
        NOT_NEGATIVE,
        0.0,
        section="start_population",
    )
    start_stage: str = declare(
        "Whether the founders have hatched, or are newly laid eggs", default="larva", choices=("larva", "egg")
    )
    length_sd: float = declare("SD of the starting length; 0 gives all the mean", "cm", NOT_NEGATIVE, 0.0)
    length_min: float = declare("Smallest starting length, used when length_sd is above 0", "cm", NOT_NEGATIVE, 0.0)
    length_max: float | None = declare("Largest starting length, likewise", "cm", NOT_NEGATIVE, None)

    # These make published constants behave as they did in the original program; see docs/validation.md.
    food_factor: float = declare(
        "A joule taken from the sediment feeds like this many", "", FACTOR, 1.0, section="matching"
    )
    K_s_factor: float = declare("Multiplies K_s", "", FACTOR, 1.0)
    crowding_factor: float = declare("Multiplies a", "", FACTOR, 1.0)
    pupa_factor: float = declare("Divides v in the pupa, and so lengthens that stage", "", FACTOR, 1.0)
    clutch_factor: float = declare("Multiplies the number of eggs that a buffer gives", "", FACTOR, 1.0)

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
