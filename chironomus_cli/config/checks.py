"""Rules that involve more than one parameter."""

from .declare import Catalogue, KeyValues, as_text


class Checks:
    """Collects what is wrong with a scenario's keys, and which of them are idle."""

    def __init__(self, keys: KeyValues, parameters: Catalogue) -> None:
        self.keys, self.parameters = keys, parameters
        self.complaints: list[tuple[str, str]] = []  # the parameter to point at, and the message
        self.reasons: dict[str, str] = {}  # why a key has no effect
        self.in_use: set[str] = set()

    def complain(self, condition: object, name: str, message: str) -> None:
        self.complaints += [(name, message)] if condition else []

    def needs(self, cause: str, condition: object, *names: str) -> None:
        for name in names if condition else ():
            found = f"{cause} is {as_text(getattr(self.keys, cause))}, but {name} is missing"
            self.complain(
                getattr(self.keys, name) is None, cause, f"{found}; expected it in {self.parameters[name].file}"
            )

    def together(self, *names: str) -> None:
        for name in [name for name in names if getattr(self.keys, name) is not None][:1]:
            self.needs(name, True, *names)

    def ordered(self, *names: str) -> None:
        given = [(name, value) for name in names if (value := getattr(self.keys, name)) is not None]
        for (lower, low), (upper, high) in zip(given, given[1:], strict=False):
            self.complain(high < low, upper, f"{upper} is {high:g}; expected at least {lower}, which is {low:g}")

    def needed(self, names: str) -> None:
        """These have an effect, whatever else is said of them."""
        self.in_use |= set(names.split())

    def idle(self, condition: object, reason: str, names: str) -> None:
        self.reasons |= dict.fromkeys(names.split() if condition else (), reason)
