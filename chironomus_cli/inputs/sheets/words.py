"""The words that laboratories write where a number or a name would stand."""

import re

CONTROL_WORDS = (
    r"(?:(?:solvent|solv\.?|negative|neg\.?|water|vehicle|untreated|lösungsmittel|negativ)[ _-]?)?"
    r"(?:control|kontrolle|ctrl)s?(?: ?\([^)]*\))?|\b(?:untreated|blank|témoin|dilution water)\b"
)
CONTROL = re.compile(rf"(?i)(?:{CONTROL_WORDS})([ _.]?\w)?|solvent|vehicle|[ns]c")
SOLVENT_WORDS = r"solv\w*|vehicle|carrier|acetone?|dmso|dmf|m?ethanol|lösungsmittel"
# Names that an unexposed group may have beside `control`.
UNEXPOSED = re.compile(
    rf"(?i){CONTROL_WORDS}|solvent|vehicle|carrier|acetone?|dmso|dmf|ethanol|methanol|water|^[nsw]?[ck]\d?$"
)
POSITIVE_CONTROL = re.compile(
    r"(?i)pos(?:itive?|\.)?[ _-]?(?:control|kontrolle|ctrl)|toxic[ _](?:standard|reference)"
    rf"|control ?\(?\+(?! ?(?:{SOLVENT_WORDS}))"
    r"|ref(?:erence|erenz|\.)[ _]?(?:item|substan|toxicant|control|compound)"
)
# These name one too, where they stand for a whole treatment.
MAY_BE_POSITIVE = re.compile(r"(?i)positive|pos|ref|referen[cz]e?(?: sediment)?(?: ?\(.*\))?")
_TOTAL = r"(?:(?:sub|grand)[ -]?)?totale?s?|(?:zwischen)?summe|sums?|gesamt|insgesamt|[σ∑]"
_MEAN = r"mean|average|avg|mittel(?:wert)?|median"
SUM = re.compile(
    rf"(?i)(?:^|\s)(?:{_TOTAL})(?:$|[\s:])|^(?:alle?|pooled|combined|overall)(?: reps| replicates| vessels)?$"
)
STATISTIC = re.compile(rf"(?i)(?:{_MEAN}|mw|s\.?d|stdev|std|stabw|standard dev\w*|sem?|cv|%)(?:$|[\s:.(])")
# Among treatments, which may have any name, only these are taken for other rows' sum or mean.
PLAIN_SUMMARY = re.compile(
    rf"(?i)(?:{_TOTAL}|{_MEAN}):?|(?:{_TOTAL}) (?:[0-9]|control).*|(?:[0-9]|control).* (?:{_TOTAL})"
)


def is_summary(text: str) -> bool:
    """Whether it names a sum or a statistic of other rows."""
    return bool(SUM.search(text) or STATISTIC.match(text))
