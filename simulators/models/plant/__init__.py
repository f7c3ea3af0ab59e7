"""The whole plant in one compiled kernel, which both simulates and predicts."""

from simulators.models.plant.parts import Trip
from simulators.models.plant.plant import Plant
from simulators.models.plant.readiness import is_compiled, warm_up

__all__ = ["Plant", "Trip", "is_compiled", "warm_up"]
