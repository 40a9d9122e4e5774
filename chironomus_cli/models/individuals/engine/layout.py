"""The records of a world, with the fields that the processes have declared."""

from functools import lru_cache
from typing import Any

import numpy as np

from ...ecosystem.keys import NAMES as OF_PLANKTON
from .. import processes  # noqa: F401 - they declare
from ..deb.egg import Egg
from ..deb.solver import WORK
from ..deb.stages import BATCH, columns
from ..keys import PARAMETERS
from .process import ARRAYS, COUNTERS, FIELDS, KERNELS, STORED, Field
from .world import BLOCK


def _fields_of(record: str) -> list[tuple[str, Any, tuple[int, ...]]]:
    own = (field for field in FIELDS.values() if field.record == record)
    return [(field.name, field.kind, (field.size,) if field.size else ()) for field in own]


# Every declared number, switch and choice under its own name. Unset is NaN, yes is 1, and a choice is its position.
PARAMETER_NAMES = [
    name
    for name, parameter in PARAMETERS.items()
    if (parameter.kind in (int, float, bool) or (parameter.kind is str and parameter.choices))
    and name not in OF_PLANKTON
]
PARAMETER_RECORD = np.dtype(
    [
        *((name, "f8") for name in PARAMETER_NAMES),
        *_fields_of("parameters"),
        ("kernels", "i8", len(KERNELS)),  # the address of each optional kernel, or 0 if it is off
        ("offsets", "i8", len(STORED)),  # of each process's column in a block
        ("starts", "i8", len(ARRAYS) + 1),  # of each process's array in the store
        ("lasting", "i8"),  # how many of those columns outlast a day; they come first
        ("block_bytes", "i8"),
        ("next_share", "i8", (1,)),  # of the blocks, for the thread that is free first
    ],
    align=True,
)
DAY = np.dtype(
    [
        *((name, "i8") for name in ("number", "year", "day_of_year")),
        *((name, "u8") for name in ("key", "run_key")),
        ("correction", "f8"),  # for temperature
        *_fields_of("day"),
    ]
)
CELL = np.dtype(
    sorted(_fields_of("cell"), key=lambda field: (bool(field[2]), -np.dtype(field[1]).itemsize)), align=True
)
CLUTCH = np.dtype(_fields_of("clutch"))
SCRATCH = np.dtype([("work", WORK), *columns("u4", "flag chosen"), *_fields_of("scratch")], align=True)
EGG = np.dtype([(name, "f8") for name in Egg._fields])
# Sums over all cells at dusk; energy in J.
TOTAL = np.dtype([("counts", "i8", len(COUNTERS)), ("food", "f8"), ("assimilated", "f8")], align=True)
USED = np.dtype([(kind + need, "i8") for kind in ("blocks", "clutches", "individuals") for need in ("", "_needed")])


@lru_cache
def block_with(stored: tuple[Field, ...]) -> np.dtype:
    """A block that has these columns after its own."""
    own = [(name, BLOCK[name]) for name in BLOCK.names or ()]
    ordered = sorted(stored, key=lambda field: not field.lasts)
    return np.dtype([*own, *((field.name, field.kind, BATCH) for field in ordered)], align=True)
