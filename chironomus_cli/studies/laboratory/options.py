"""The options of `endpoints` and `assay`."""

from dataclasses import dataclass
from pathlib import Path

from ...config import limits
from ...config.options import RUNS, File, Number, Numbers, OneOf, Options, Switch, Text, Whole, option
from ...errors import InputError, Place

EGG_DAYS = 30  # that the second generation may take to hatch
ORGANIC_CARBON = 0.02  # of the artificial sediment


def _positive(metavar: str, high: float = 1e12) -> Number:
    return Number(0, high, metavar, above_low=True)


@dataclass(frozen=True, kw_only=True)
class Statistics(Options):
    guideline: int = option(OneOf(218, 219, 233), "Of the OECD.", 218)
    noec: str = option(
        OneOf("auto", "cochran-armitage", "fisher", "williams", "dunnett", "jonckheere", "wilcoxon", "welch"),
        "The test, in place of the one that the data lead to. Cochran-Armitage and Fisher are for the emergence, "
        "and the others for rates.",
        "auto",
    )
    curve: str = option(OneOf("log-logistic", "log-normal", "weibull"), "The curve that gives the ECx.", "log-logistic")


@dataclass(frozen=True, kw_only=True)
class EndpointsOptions(Statistics):
    to_day: float | None = option(_positive("DAY"), "End the test on this day.", None)
    without_outliers: bool = option(Switch(), "Leave out the vessels that the table marks as outliers.", False)
    control: str | None = option(Text("NAME"), "The control, where there are several.  [default: by a test]", None)
    measured: Path | None = option(File(), "Measured concentrations, by which the results are given too.", None)


@dataclass(frozen=True, kw_only=True)
class AssayOptions(Statistics):
    concentrations: tuple[float, ...] = option(Numbers(Number(0, 1e15), "0,C,C,..."), "With the control.")
    vessels: int = option(RUNS, "At each concentration.", 4)
    larvae: int = option(RUNS, "In each vessel.", 20)
    area: float = option(Number(0.01, 1e6, "CM2"), "Of a vessel.", 50.0)
    days: int = option(Whole(1, limits.DAYS - EGG_DAYS - 1), "Length of the test.", 28)
    half_life: float | None = option(_positive("DAYS"), "Of the concentration.  [default: it is constant]", None)
    koc: float | None = option(_positive("L/KG"), "K_oc. The concentrations are then per kg of dry sediment.", None)
    foc: float | None = option(_positive("X", 1), f"Share of organic carbon.  [default: {ORGANIC_CARBON}]", None)
    pore_water: float | None = option(Number(0, 100, "L/KG"), "In the sediment.  [default: 0]", None)
    repeats: int = option(RUNS, "Tests to run, for the power of this design.", 1)

    @property
    def delay(self) -> int:
        """From the larvae's introduction to the spiking, from which the days count."""
        return int(self.guideline == 219)

    def in_water(self, dose: float) -> float:
        return dose / (self.koc * (self.foc or ORGANIC_CARBON) + (self.pore_water or 0)) if self.koc else dose

    def check(self) -> None:
        RUNS.checked(self.vessels * self.repeats, "--vessels × --repeats")
        if 0 not in self.concentrations:
            raise InputError("has no control; expected 0 among them", Place("--concentrations"))
        if self.koc and self.guideline == 219:
            raise InputError("has no effect in OECD 219, where the water is spiked", Place("--koc"))
        if not self.koc and (self.foc or self.pore_water):
            raise InputError("--foc and --pore-water have no effect without --koc")
