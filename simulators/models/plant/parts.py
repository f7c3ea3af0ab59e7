"""What several machines have in common."""

from enum import IntEnum

from simulators.models.compiled import compiled


class Trip(IntEnum):
    NONE = 0
    OVERSPEED = 1
    STALL = 2
    OVERLOAD = 3
    UNDER_FREQUENCY = 4
    BLACKOUT = 5


@compiled
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@compiled
def servo(error: float, lag_s: float, top_speed: float) -> float:
    """The speed of a first-order servo that can move only so fast."""
    return clip(error / lag_s, -top_speed, top_speed)
