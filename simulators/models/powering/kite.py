"""The forward pull of a towing kite that is flown to and fro across the wind.

A weightless kite settles at the airspeed where its lift and drag add up along the line: the wind
along the line, over the sine of its glide angle (Loyd's crosswind kite). Its side force and
its lift on the bow are neglected.
"""

import math

import numpy as np
from pydantic import Field

from simulators.models.powering.weather import AIR_DENSITY, Floats, apparent_wind
from simulators.models.spec import Spec

_MEASURED_AT_M = 10.0
_SHEAR_EXPONENT = 1 / 9  # over open sea


class Kite(Spec):
    """All but its size."""

    rated_pull_kn_m2: float = Field(0.5, gt=0, le=5, description="80 kN for 160 m2")
    lift_coefficient: float = Field(0.8, gt=0, le=2, description="a ram-air wing")
    lift_to_drag: float = Field(4.0, ge=1, le=10, description="with its line and its turns")
    elevation_deg: float = Field(30.0, ge=10, le=70, description="clear of the sea")
    height_m: float = Field(150.0, ge=10, le=600, description="300 m of line")
    min_wind_m_s: float = Field(4.0, ge=0, le=30, description="too little to launch in")
    max_wind_m_s: float = Field(20.0, gt=0, le=50, description="stowed in a gale")

    def pull_n_m2(self, wind: Floats, angle: Floats, ship_speed: float) -> Floats:
        """In a true wind, measured at 10 m, from this many radians off the bow."""
        aloft = wind * (self.height_m / _MEASURED_AT_M) ** _SHEAR_EXPONENT
        ahead, abeam = apparent_wind(aloft, angle, ship_speed)
        downwind = np.arctan2(np.abs(abeam), -ahead)  # off the bow
        # Tension goes as cos² of the kite's bearing from downwind, and its forward part as the
        # cosine of its bearing from the bow. This is where their product is greatest.
        offset = (downwind - np.arcsin(np.sin(downwind) / 3)) / 2
        level = math.cos(math.radians(self.elevation_deg))
        along_line = np.hypot(ahead, abeam) * level * np.cos(offset)
        airspeed_squared = along_line**2 * (1 + self.lift_to_drag**2)
        coefficient = self.lift_coefficient * math.hypot(1, 1 / self.lift_to_drag)
        tension = 0.5 * AIR_DENSITY * coefficient * airspeed_squared
        pull = np.clip(tension * level * np.cos(downwind - offset), 0, 1e3 * self.rated_pull_kn_m2)
        return np.where((wind >= self.min_wind_m_s) & (wind <= self.max_wind_m_s), pull, 0.0)
