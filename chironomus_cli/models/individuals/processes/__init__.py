"""One file for each process, in folders by subject. All are imported here, in the order of their files' names."""

from importlib import import_module
from pkgutil import walk_packages
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...


for _module in sorted(walk_packages(__path__, f"{__name__}."), key=lambda module: module.name.rpartition(".")[2]):
    import_module(_module.name)
