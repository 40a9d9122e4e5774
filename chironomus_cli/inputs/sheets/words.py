"""The words that laboratories write where a number or a name would stand."""

import re

CONTROL_WORDS = (
    r"(?:(?:solvent|solv\.?|negative|neg\.?|water|vehicle|untreated|lösungsmittel|negativ)[ _-]?)?"
    r"(?:control|kontrolle|ctrl)s?(?: ?\([^)]*\))?|\b(?:untreated|blank|témoin)\b"
)
CONTROL = re.compile(rf"(?i)(?:{CONTROL_WORDS})([ _.]?\w)?|solvent|vehicle|[ns]c")
# Names that an unexposed group may have beside `control`.
UNEXPOSED = re.compile(
    rf"(?i){CONTROL_WORDS}|solvent|vehicle|carrier|acetone?|dmso|dmf|ethanol|methanol|water|^[nsw]?[ck]\d?$"
)
POSITIVE_CONTROL = re.compile(
    r"positive?[ _-]?(?:control|kontrolle|ctrl)|\bpos\b|^positive$|\bref\b|referen[cz]"
    r"|toxic[ _]standard|^pc$|control ?\(?\+",
    re.I,
)
_SUM = r"(?:(?:sub|grand)[ -]?)?totale?s?|(?:zwischen)?summe|sums?|gesamt|insgesamt|pooled|combined|overall|[σ∑]"
SUM = re.compile(rf"(?i)(?:^|\s)(?:{_SUM})(?:$|[\s:])|^alle?$|^all (?:reps|replicates|vessels)$")
STATISTIC = re.compile(r"(?i)(?:mean|average|avg|mittel(?:wert)?|mw|median|s\.?d|stdev|std|sem?|cv|%)(?:$|[\s:.(])")


def is_summary(text: str) -> bool:
    """Whether it names a sum or a statistic of other rows."""
    return bool(SUM.search(text) or STATISTIC.match(text))
