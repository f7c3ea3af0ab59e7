"""Units as people write them."""

import math
import re
from typing import NamedTuple

_GRAVITY = 9.80665


class Unit(NamedTuple):
    symbol: str
    quantity: str
    size: float  # in the SI unit of its quantity


def _spelling(text: str) -> str:
    return re.sub(r"[\s·⋅•*._-]", "", text).casefold()


_UNITS = {
    Unit("Nm", "torque", 1.0): (),
    Unit("kNm", "torque", 1e3): (),
    Unit("kgf m", "torque", _GRAVITY): ("kgm", "kpm"),
    Unit("tf m", "torque", 1e3 * _GRAVITY): ("tm",),
    Unit("rpm", "rotation", 1 / 60): ("1/min", "r/min", "min-1", "min^-1", "rev/min"),
    Unit("rev/s", "rotation", 1.0): ("rps", "1/s"),
    Unit("W", "power", 1.0): (),
    Unit("kW", "power", 1e3): ("kilowatt",),
    Unit("MW", "power", 1e6): (),
    Unit("PS", "power", 75 * _GRAVITY): ("metric hp", "metric horsepower"),
    Unit("var", "reactive power", 1.0): (),
    Unit("kvar", "reactive power", 1e3): (),
    Unit("m/s", "speed", 1.0): (),
    Unit("cm/s", "speed", 0.01): (),
    Unit("kn", "speed", 1852 / 3600): ("knot", "knots", "kt", "kts"),
    Unit("deg", "angle", math.pi / 180): ("°", "degree", "degrees"),
    Unit("rad", "angle", 1.0): (),
    Unit("Hz", "frequency", 1.0): (),
    Unit("V", "voltage", 1.0): (),
    Unit("kV", "voltage", 1e3): (),
    Unit("%", "share", 0.01): ("pct", "percent"),
    Unit("P/D", "pitch ratio", 1.0): (),
    Unit("microstrain", "strain", 1e-6): ("µε", "µm/m", "um/m", "ustrain"),
}
_BY_SPELLING = {
    _spelling(name): unit for unit, others in _UNITS.items() for name in (unit.symbol, *others)
}


def find_unit(text: str) -> Unit | None:
    return _BY_SPELLING.get(_spelling(text))


def symbols_like(unit: Unit) -> list[str]:
    """Every unit of the same quantity."""
    return [other.symbol for other in _UNITS if other.quantity == unit.quantity]
