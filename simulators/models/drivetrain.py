"""Where a shaft line's power is lost. Plain arithmetic, so that the plant can compile it too."""


def through_gear(shaft_torque: float, gear_ratio: float, efficiency: float) -> float:
    """The torque on the engine's side that gives this torque on the propeller shaft."""
    return shaft_torque / (gear_ratio * efficiency)


def engine_share(electrical_power: float, efficiency: float) -> float:
    """The power that the engine gives a shaft machine; both are negative for a motor."""
    if electrical_power < 0:
        return electrical_power * efficiency
    return electrical_power / efficiency
