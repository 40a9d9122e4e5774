"""The words by which a heading tells what its column holds. They are matched whole, in lower case."""

import re
from functools import lru_cache

KNOWN: set[str] = set()


def _words(text: str) -> frozenset[str]:
    KNOWN.update(text.split())
    return frozenset(text.split())


# What is measured
TEMPERATURE = _words("temp temps tmp temperature temperatures temperatur température temperatura temperatuur tem")
CONCENTRATION = _words(
    "conc concs concentration concentrations konz konzentration concentratie pec pecsw cw residue residues"
)
FOOD = _words("food futter energy ration nahrung")
LIGHT = _words("light radiation irradiance irradiation insolation solar licht strahlung globalstrahlung")
OTHER_QUANTITY = _words(
    "battery batt volt volts voltage discharge flow abfluss velocity pressure pres druck humidity rh feuchte wind wspd "
    "wdir gst spitze speed geschwindigkeit rain rainfall precipitation precip niederschlag snow schnee "
    "sunshine sonnenschein "
    "radiation light lux intensity cloud bedeckung ph conductivity conductance cond spcond ec leitfähigkeit salinity "
    "turbidity oxygen do sauerstoff doc toc tss latitude lat longitude lon long elevation volume weight count "
    "heat cool heating cooling niveau qn recovery"
)
EXTENT = _words("depth tiefe level height hoehe höhe stage pegel")  # a quantity, or the place of a sensor
# Of the same unit as the series, but never the series itself where there is another
ASIDE = _words(
    "dew dewp dewpoint taupunkt chill setpoint set target soll anomaly difference diff delta offset change "
    "lod loq mdl limit threshold rac eqs blank sd std stdev stddev se sem error uncertainty ci variance range "
    "cumulative cum sum"
)
EXTREME = _words("min max minimum maximum median peak lowest highest low high twa twaec")

# Where it is measured
WATER = _words("water wasser eau agua pond stream river lake creek ditch sea sw aqueous")
ELSEWHERE = _words(
    "air luft ambient room chamber incubator logger internal cpu panel case housing soil boden ground "
    "sediment sed benthic pore porewater biota tissue"
)
MEASURED = _words("measured actual observed gemessen analysed analyzed")
NOMINAL = _words("nominal intended planned")
# Not the series beyond doubt, if a column beside it might be
DOUBTFUL = _words("raw uncorrected metabolite modelled predicted simulated reference control")
# Might be the series, though it names no quantity
VALUE = _words("value values wert result mean avg average mittel corrected calibrated parent dissolved exposure")
PLAIN = _words("daily hourly in of the at a deg degrees col column columm")

# Clocks
DATE = _words("date datum datetime timestamp zeitstempel fecha dato")
TIME = _words("time zeit uhrzeit clock temps tiempo tijd elapsed duration dauer age unix epoch hhmm")
AFTER_TREATMENT = {"dat": "d", "daa": "d", "dpa": "d", "dph": "d", "hat": "h", "haa": "h"}
YEAR = _words("year years yyyy yy yr jahr année")
MONTH = _words("month months mm mo mon monat mois")
DAY = _words("day days dd dy d tag tage jour jours dag día dia")
DAY_OF_YEAR = _words("doy jday yday julian dayofyear")
HOUR = _words("h hh hr hrs hour hours stunde stunden heure heures hora horas uur")
MINUTE = _words("min mins minute minutes minuten mn mi")
SECOND = _words("s ss sec secs second seconds sekunden")
WEEK = _words("week weeks wk woche wochen kw")
START = _words("start begin beginn from von anfang deployed")
END = _words("end stop to until bis ende retrieved")

# Columns about other columns
UNIT = _words("unit units einheit uom unité")
SCALE = _words("scale multiplier factor faktor exponent")
FLAG = _words("flag flags quality qualität qualitaet qc qa qf qualifier status prüfstatus cd code valid validity grade")
LABEL = _words(
    "site station location messstelle standort plot layer sensor probe series replicate rep vessel beaker tank run "
    "substance compound chemical analyte stoff parameter variable characteristic matrix medium compartment scenario "
    "treatment segment statistic"
)
COUNTER = _words("no nr id index idx row record rec rn number num n obs scan sample unnamed x")
REMARK = _words(
    "note notes comment comments remark remarks bemerkung observer operator initials analyst method "
    "weather weekday zone tz event"
)

ABBREVIATIONS = {
    **dict.fromkeys(("tw", "wt", "wtmp", "wtemp", "twater", "temwat", "sst"), ("water", "temp")),
    **dict.fromkeys(("ta", "atmp", "atemp", "tair"), ("air", "temp")),
    **{"t" + word: ("temp", word) for word in ("min", "max", "mean", "avg")},
    "ptemp": ("panel", "temp"),
}


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """`watertemp` and `Lufttemperatur` are two words each. An unknown rest stays only beside a long known word."""
    if word in ABBREVIATIONS:
        return ABBREVIATIONS[word]
    cuts = [] if word in KNOWN or len(word) > 40 else range(len(word) - 1, 0, -1)
    for head, tail in ((word[:cut], word[cut:]) for cut in cuts):
        if len(head) > 2 < len(tail) and head in KNOWN and set(_parts(tail)) <= KNOWN:
            return head, *_parts(tail)
    for head, tail in ((word[:cut], word[cut:]) for cut in cuts):
        if any(len(part) > 4 and part in KNOWN for part in (head, tail)):
            return tuple(part for part in (head, tail) if len(part) > 2)
    return (word,)


def words_in(text: str) -> frozenset[str]:
    """Of a text in lower case."""
    return frozenset(part for word in re.findall(r"[^\W\d_]+", text) for part in _parts(word))
