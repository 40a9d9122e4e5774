"""The models by name. One is imported only when a scenario asks for it."""

from importlib import import_module

from .protocol import Model

DEFAULT = "hax"
_MODULES = dict.fromkeys(("std", "abj", "hep", "hax"), ".individuals.model")  # each has its model as MODEL
_MODULES |= {"ecosystem": ".ecosystem.model", "worm": ".worms.model"}
_registered: dict[str, Model] = {}


def register(model: Model) -> None:
    """Make a model from outside the package known under its names."""
    _registered.update(dict.fromkeys(model.names, model))


def names() -> list[str]:
    return [*_MODULES, *_registered]


def named(name: str | None) -> Model:
    """For a name that no model has, the default one, which then says what it expects."""
    name = (name or "").lower()
    return _registered.get(name) or import_module(_MODULES.get(name, _MODULES[DEFAULT]), __name__).MODEL
