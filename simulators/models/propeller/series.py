"""The published propeller series, each only where it was measured. Sources: data/README.md.

Every function returns thrust and torque together, on a last axis of length two.
"""

import csv
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from simulators.models.propeller.spec import Propeller

Array = NDArray[np.float64]

HIGHEST_PITCH = 1.4
_HIGHEST_POWER = 6
_KA_SCREWS = {"Ka3-65": (3, 0.65), "Ka4-55": (4, 0.55), "Ka4-70": (4, 0.7), "Ka5-75": (5, 0.75)}


def lowest_pitch(propeller: Propeller) -> float:
    return 0.6 if propeller.ducted else 0.5


def open_water(propeller: Propeller, advance: ArrayLike, pitch: ArrayLike) -> Array:
    """KT and KQ with flow from ahead, from J = 0 to zero thrust."""
    return np.stack([_polynomial(propeller, k, advance, pitch) for k in ("KT", "KQ")], axis=-1)


def nozzle_thrust(propeller: Propeller, pitch: ArrayLike) -> Array:
    """The nozzle's share of KT at the bollard."""
    return _polynomial(propeller, "KTN", 0.0, pitch)


def four_quadrant(advance_angle: Array, pitch: Array) -> Array:
    """CT* and CQ* of the B4-70 screws, by pitch and then by angle.

    B4-70 is the only family that was tested over a range of pitch.
    """
    pitches, orders, at, bt, aq, bq = (
        _column("b4_70_four_quadrant", name) for name in ("PD", "k", "AT", "BT", "AQ", "BQ")
    )
    tested = np.unique(pitches)
    phase = np.outer(advance_angle, orders)
    cos, sin = np.cos(phase), np.sin(phase)
    terms = np.stack([(at * cos + bt * sin) / 100, -(aq * cos + bq * sin) / 1000], axis=-1)
    by_screw = np.stack([terms[:, pitches == each].sum(axis=1) for each in tested])
    weights = np.stack([np.interp(pitch, tested, tested == each) for each in tested])
    return np.asarray(np.einsum("sp,sak->pak", weights, by_screw))


def turned_blade_estimate(propeller: Propeller, pitch: Array) -> Array:
    """Bollard KT and KQ of blades turned away from their design pitch. Not a measurement."""
    return _turned_blade_curve(propeller.pitch_ratio)(pitch)


@cache
def _turned_blade_curve(design_pitch: float) -> Callable[[Array], Array]:
    design, setting, kt, kq = (
        _column("cpp_bollard_estimate", name) for name in ("design_PD", "set_PD", "KT0", "KQ0")
    )
    designs, values = np.unique(design), np.stack([kt, kq], axis=-1)
    blend = sum(
        np.interp(design_pitch, designs, designs == d) * values[design == d] for d in designs
    )
    return CubicSpline(np.unique(setting), np.asarray(blend))


def _polynomial(propeller: Propeller, name: str, advance: ArrayLike, pitch: ArrayLike) -> Array:
    constants: dict[str, float] = {"AEA0": propeller.area_ratio, "Z": propeller.blades}
    if propeller.ducted:
        screw = _nearest_ka_screw(propeller)
        terms = [row for row in _rows("ka_19a_polynomial") if row["screw"] == screw]
    else:
        terms = list(_rows("b_series_polynomial"))
        if propeller.reynolds_number:
            constants["L"] = math.log10(propeller.reynolds_number) - 0.301
            terms += _rows("b_series_reynolds")
    coefficients = np.zeros((_HIGHEST_POWER + 1, _HIGHEST_POWER + 1))
    for row in terms:
        if row["quantity"].removeprefix("d") == name:
            factor = math.prod(base ** int(row.get(f"exp_{n}", 0)) for n, base in constants.items())
            coefficients[int(row["exp_J"]), int(row["exp_PD"])] += (
                float(row["coefficient"]) * factor
            )
    by_power_of_advance = polyval(np.asarray(pitch), coefficients.T)
    return np.asarray(polyval(np.asarray(advance), by_power_of_advance, tensor=False))


def _nearest_ka_screw(propeller: Propeller) -> str:
    def distance(screw: str) -> float:
        blades, area_ratio = _KA_SCREWS[screw]
        return abs(blades - propeller.blades) + abs(area_ratio - propeller.area_ratio)

    return min(_KA_SCREWS, key=distance)


@cache
def _rows(table: str) -> tuple[dict[str, str], ...]:
    with (Path(__file__).parent / "data" / f"{table}.csv").open(encoding="utf-8") as file:
        return tuple(csv.DictReader(file))


@cache
def _column(table: str, name: str) -> Array:
    return np.array([float(row[name]) for row in _rows(table)])
