"""The ship as her nameplates describe her."""

import math
from dataclasses import dataclass

from pydantic import Field

from simulators.models.propeller.spec import Propeller
from simulators.models.spec import Efficiency, Name, Positive, Spec

RAD_S_PER_RPM = math.pi / 30


class Engine(Spec):
    rated_power_kw: float = Field(ge=1, le=150_000)
    rated_rpm: float = Field(ge=20, le=6000)

    @property
    def rated_torque_nm(self) -> float:
        return self.rated_power_kw * 1e3 / (self.rated_rpm * RAD_S_PER_RPM)


class ShaftGenerator(Spec):
    rated_power_kw: Positive
    efficiency: Efficiency = 0.95

    def engine_share(self, electrical_power: float) -> float:
        """The power that the engine gives for this output; both are negative for a motor."""
        if electrical_power < 0:
            return electrical_power * self.efficiency
        return electrical_power / self.efficiency


class Shaft(Spec):
    name: Name
    gear_ratio: float = Field(1.0, ge=0.5, le=30)  # engine rpm / propeller rpm
    gear_efficiency: Efficiency = 1.0
    engine: Engine
    propeller: Propeller
    generator: ShaftGenerator | None = None

    def engine_torque_nm(self, shaft_nm: float, engine_rpm: float, generator_kw: float) -> float:
        """The steady torque at the engine's flange that drives the propeller and generator."""
        through_gear = shaft_nm / (self.gear_ratio * self.gear_efficiency)
        return through_gear + self._generator_torque_nm(engine_rpm, generator_kw)

    def shaft_torque_nm(self, engine_nm: float, engine_rpm: float, generator_kw: float) -> float:
        """What is left for the propeller shaft of this steady engine torque."""
        spare = engine_nm - self._generator_torque_nm(engine_rpm, generator_kw)
        return spare * self.gear_ratio * self.gear_efficiency

    def _generator_torque_nm(self, engine_rpm: float, generator_kw: float) -> float:
        if self.generator is None or engine_rpm == 0:
            return 0.0
        return self.generator.engine_share(generator_kw * 1e3) / (engine_rpm * RAD_S_PER_RPM)


class Genset(Spec):
    name: Name
    rated_power_kw: Positive  # electrical
    rated_rpm: Positive = 1500.0


class Thruster(Spec):
    name: Name
    rated_power_kw: Positive


class Bus(Spec):
    frequency_hz: Positive = 50.0
    voltage_v: Positive = 400.0


class Hull(Spec):
    length_m: Positive | None = None
    breadth_m: Positive | None = None
    draught_m: Positive | None = None
    displacement_t: Positive | None = None
    service_speed_kn: Positive | None = None


@dataclass(frozen=True)
class Ship:
    shafts: tuple[Shaft, ...]
    gensets: tuple[Genset, ...]
    thrusters: tuple[Thruster, ...]
    bus: Bus
    hull: Hull
    water_density_kg_m3: float
