"""Fuel consumption corrected to ISO conditions, and NOx weighted over a test cycle."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from hil.report.history import History, begin_of
from hil.report.scan import Scan
from hil.status.events import ManualReading, StepEnded, StepStarted
from hil.trialfile.shaft import ShaftLine

REFERENCE_LCV_KJ_KG = 42_700.0
_REFERENCE_KPA, _REFERENCE_K, _ZERO_C_K = 100.0, 298.15, 273.15


class _Quantity(NamedTuple):
    sizes: Mapping[str, float]  # by unit, in small letters
    low: float
    high: float


_FLOW_KG_H = {"kg/h": 1.0, "g/h": 1e-3, "t/h": 1e3, "kg/min": 60.0, "kg/s": 3600.0, "g/s": 3.6}
_CELSIUS = dict.fromkeys(("°c", "c", "degc", "deg c", "℃", "°с"), 1.0)  # the last is Cyrillic
_QUANTITIES = {
    "fuel_flow": _Quantity(_FLOW_KG_H, 1e-3, 1e5),
    "nox_flow": _Quantity(_FLOW_KG_H, 1e-6, 1e4),
    "coolant_temperature": _Quantity(_CELSIUS, -5, 90),
    "temperature": _Quantity(_CELSIUS, -50, 70),
    "pressure": _Quantity(
        {"kpa": 1.0, "hpa": 0.1, "mbar": 0.1, "bar": 100.0, "pa": 1e-3, "mmhg": 0.133322}, 60, 120
    ),
}


class NotMeasuredError(Exception):
    """Says which reading is absent or cannot be used."""


def iso_consumption(
    measured: float,
    air_kpa: float,
    air_c: float,
    coolant_c: float,
    lcv_kj_kg: float,
    mechanical_efficiency: float,
) -> float:
    """Specific consumption at 100 kPa, 25 °C and 42 700 kJ/kg, as ISO 3046-1 adjusts it for a
    turbocharged engine with a charge-air cooler."""
    k = (
        (air_kpa / _REFERENCE_KPA) ** 0.7
        * (_REFERENCE_K / (air_c + _ZERO_C_K)) ** 1.2
        * (_REFERENCE_K / (coolant_c + _ZERO_C_K))
    )
    alpha = k - 0.7 * (1 - k) * (1 / mechanical_efficiency - 1)
    return float(measured * lcv_kj_kg / REFERENCE_LCV_KJ_KG * alpha / k)


class LoadPoint:
    """One engine in one attempt at a load, and what was read there by channel or by hand."""

    def __init__(self, history: History, step: StepEnded, shaft: ShaftLine, scan: Scan) -> None:
        self.step, self.shaft = step, shaft
        self.power_pct = step.statistics[f"{shaft.name}.power_pct"].mean
        speed = step.statistics.get(f"{shaft.name}.rpm_pct")
        self.rpm_pct = abs(speed.mean) if speed else None
        self._settings = history.trial_at(step.started_s).protocol
        self._by_hand = _read_during(history, step)
        own = [f"{shaft.name}.{each}" for each in ("fuel_flow", "nox_flow", "coolant_temperature")]
        self._channels = {
            name: scan.held_mean(name, step.held_spans)
            for name in (*own, "air.temperature", "air.pressure")
        }

    @property
    def power_kw(self) -> float:
        return self.power_pct / 100 * self.shaft.engine.rated_power_kw

    def has(self, flow: str) -> bool:
        return bool(self._readings(f"{self.shaft.name}.{flow}"))

    def g_kwh(self, flow: str) -> float:
        return self._value(f"{self.shaft.name}.{flow}") * 1000 / self.power_kw

    def ambient(self) -> tuple[float, float, float]:
        """Air pressure in kPa, then air and coolant temperature in °C."""
        coolant = f"{self.shaft.name}.coolant_temperature"
        return self._value("air.pressure"), self._value("air.temperature"), self._value(coolant)

    def iso_g_kwh(self) -> float:
        lcv, efficiency = self._settings.fuel_lcv_kj_kg, self._settings.mechanical_efficiency
        if lcv is None:
            raise NotMeasuredError("the trial file gives no fuel_lcv_kj_kg")
        return iso_consumption(self.g_kwh("fuel_flow"), *self.ambient(), lcv, efficiency)

    def _readings(self, name: str) -> list[tuple[float, str]]:
        channel = self._channels[name]
        if channel.mean is not None:
            return [(channel.mean, channel.unit)]
        return [
            (each.value, each.unit)
            for each in self._by_hand
            if each.name.strip().casefold() == name.casefold()
        ]

    def _value(self, name: str) -> float:
        quantity, values = _QUANTITIES[name.rpartition(".")[2]], []
        for value, unit in self._readings(name):
            size = quantity.sizes.get(unit.strip().casefold())
            if size is None:
                raise NotMeasuredError(
                    f'{name} has the unknown unit "{unit}"' if unit else f"{name} has no unit"
                )
            if not quantity.low <= value * size <= quantity.high:
                raise NotMeasuredError(f"{name} = {value:g} {unit} is not plausible")
            values.append(value * size)
        if not values:
            raise NotMeasuredError(f"{name} was not read")
        return fmean(values)


def load_points(history: History, scan: Scan) -> list[LoadPoint]:
    return [
        LoadPoint(history, step, shaft, scan)
        for _, _, step in history.attempts
        for name, shaft in history.trial_at(step.started_s).shafts.items()
        if name in step.targets
        and step.held_s > 0
        and (power := step.statistics.get(f"{name}.power_pct"))
        and power.mean > 0
    ]


def _read_during(history: History, step: StepEnded) -> list[ManualReading]:
    """Those typed in after the verdict count too, until another attempt begins."""
    later = [
        start
        for start in history.of(StepStarted)
        if start.elapsed_s > step.started_s
        and (start.event.index, start.event.attempt) != (step.index, step.attempt)
    ]
    until_s = later[0].elapsed_s if later else float("inf")
    return [
        reading
        for elapsed_s, _, reading in history.manual_readings
        if reading.step_index == step.index and begin_of(step) <= elapsed_s <= until_s
    ]
