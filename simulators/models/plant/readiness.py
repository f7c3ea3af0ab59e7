"""The kernel compiles once, on first use, and is then kept on disk."""

from pathlib import Path
from typing import Any

from simulators.models.plant.kernel import integrate
from simulators.models.plant.plant import Plant
from simulators.models.ship import Bus, Genset, Hull, Ship, Thruster


def is_compiled() -> bool:
    kernel: Any = integrate
    return bool(kernel.signatures) or any(Path(kernel.stats.cache_path).glob("*integrate*.nbc"))


def warm_up() -> None:
    """Compiles or loads all that a plant needs."""
    gensets = (Genset(name="genset", rated_power_kw=100.0),)
    thrusters = (Thruster(name="thruster", rated_power_kw=100.0),)
    Plant(Ship((), gensets, thrusters, Bus(), Hull(), 1025.0))
