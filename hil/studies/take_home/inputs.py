"""`[study.take_home]`."""

from typing import Self

from pydantic import Field, model_validator

from simulators.models.emissions import Fuel
from simulators.models.powering.spec import Curve, FuelPoints
from simulators.models.spec import Positive, Spec


class TakeHomeInputs(Spec):
    engine_rpm: Positive | None = None
    speed_kn: float | None = Field(None, ge=0.5, le=40)
    motor_kw: Positive | None = None
    motor_curve: Curve | None = None  # (engine rpm, kW)
    hotel_load_kw: float = Field(0.0, ge=0, le=100_000, description="the motor alone")
    papmel_coefficient: float = Field(100.0, ge=30, le=200, description="read from no chart")
    dead_engine_loss_pct: float = Field(4.3, ge=0, le=30, description="Rak and Tzarenko 2021")
    main_fuel: Fuel = "heavy fuel oil"
    genset_fuel: Fuel = "heavy fuel oil"
    main_fuel_curve: FuelPoints | None = None
    genset_fuel_curve: FuelPoints | None = None
    guessed: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        if self.engine_rpm and self.speed_kn:
            raise ValueError("give engine_rpm or speed_kn, not both")
        if self.motor_kw and self.motor_curve:
            raise ValueError("give motor_kw or motor_curve, not both")
        return self
