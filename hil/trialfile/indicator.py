"""Pitch as the ship shows it: P/D, blade angle, percent, or a scale of her own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from drivers.meaning import Conversion
from drivers.units import find_unit
from hil.trialfile.model import Sections
from hil.trialfile.shaft import ShaftLine
from simulators.models.propeller.spec import BLADE_CIRCLE, Propeller

_FINEST_PITCH = 0.002  # P/D: about half a point of torque at full load


def pitch_conversions(propeller: Propeller) -> dict[str, Conversion]:
    """From each unit that pitch is sent or shown in, to P/D."""
    low, ahead = propeller.pitch_range
    astern = -low if low < 0 else ahead
    return {
        "deg": Conversion(
            lambda angle: BLADE_CIRCLE * math.tan(math.radians(max(-89.0, min(angle, 89.0)))),
            lambda pitch: math.degrees(math.atan(pitch / BLADE_CIRCLE)),
        ),
        "%": Conversion(
            lambda pct: pct / 100 * (ahead if pct >= 0 else astern),
            lambda pitch: 100 * pitch / (ahead if pitch >= 0 else astern),
        ),
    }


@dataclass(frozen=True)
class Indicator:
    unit: str
    conversion: Conversion  # forward: from what it shows to P/D
    step: float

    def snap(self, pitch_ratio: float) -> float:
        """The nearest pitch that can be read off the indicator."""
        return self.conversion.forward(self._marks(pitch_ratio) * self.step)

    def show(self, pitch_ratio: float) -> str:
        decimals = len(f"{self.step:f}".rstrip("0").partition(".")[2])
        number = f"{self._marks(pitch_ratio) * self.step:.{decimals}f}"
        return {"P/D": f"P/D {number}", "deg": f"{number}°", "%": f"{number} %"}.get(
            self.unit, number
        )

    def _marks(self, pitch_ratio: float) -> int:
        return round(self.conversion.backward(pitch_ratio) / self.step)


def indicator_of(shaft: ShaftLine, trial: Sections) -> Indicator:
    settings = shaft.indicator
    unit: str | None = settings.unit
    curve = settings.curve
    name = f"{shaft.name}.pitch"
    wired = next((s.channels[name] for s in trial.source if name in s.channels), None)
    if wired and not unit and not curve:
        known = find_unit(wired.unit or "P/D")
        unit = known.symbol if known and known.symbol in ("deg", "%") else None
        # A curve from milliamps or volts is the transmitter's scale, not the indicator's.
        curve = wired.curve if unit or not wired.unit else None
    if curve:
        conversion = _along(curve)
    else:
        conversion = pitch_conversions(shaft.propeller).get(unit or "", Conversion.by_factor(1))
    design = shaft.propeller.pitch_ratio
    finest = abs(conversion.backward(design) - conversion.backward(design - _FINEST_PITCH))
    step = settings.step or 10.0 ** math.floor(math.log10(finest) + 0.45)
    return Indicator(unit or ("scale" if curve else "P/D"), conversion, step)


def _along(curve: Sequence[tuple[float, float]]) -> Conversion:
    swapped = [(pitch, shown) for shown, pitch in curve]
    return Conversion(partial(_on_line, sorted(curve)), partial(_on_line, sorted(swapped)))


def _on_line(points: Sequence[tuple[float, float]], x: float) -> float:
    """Straight between the points, and straight on past the ends."""
    index = int(np.clip(np.searchsorted([p[0] for p in points], x), 1, len(points) - 1))
    (x0, y0), (x1, y1) = points[index - 1], points[index]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
