"""The propeller diagram, and the torque ratio all round the ship."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.projections.polar import PolarAxes

from hil.plotting import GREY, new_figure, save_figure
from simulators.models.propeller.model import PropellerModel

_ADVANCES = np.linspace(-0.45, 0.45, 91)
_RINGS = (0.1, 0.2, 0.4)


def draw_diagram(
    vessel: str, models: Mapping[str, PropellerModel], pitches: Mapping[str, float], path: Path
) -> None:
    figure = new_figure(14, 4.8 * len(models))
    figure.suptitle(f"{vessel}. Solid: series or the yard's table. Dashed: estimated.")
    for row, (name, model) in enumerate(models.items()):
        thrust, torque = (figure.add_subplot(len(models), 3, 3 * row + n) for n in (1, 2))
        _open_water(thrust, torque, name, model, pitches[name])
        polar = figure.add_subplot(len(models), 3, 3 * row + 3, projection="polar")
        assert isinstance(polar, PolarAxes)
        _all_round(polar, model, pitches[name])
    save_figure(figure, path)


def _open_water(
    thrust: Axes, torque: Axes, name: str, model: PropellerModel, chosen: float
) -> None:
    low, high = model.spec.pitch_range
    others = [p for p in np.arange(0.2, 1.7, 0.2) if low <= p <= high and abs(p - chosen) > 0.07]
    for pitch in (*others, chosen):
        points = [model.point(advance, 0, pitch) for advance in _ADVANCES]
        known = np.array([point.basis != "estimated" for point in points])
        colour, width = ("C0", 2.2) if pitch == chosen else (GREY, 1.2)
        for axes, values in (
            (thrust, [p.kt for p in points]),
            (torque, [10 * p.kq for p in points]),
        ):
            axes.plot(_ADVANCES, values, "--", c=colour, lw=1)
            axes.plot(_ADVANCES, np.where(known, values, np.nan), c=colour, lw=width)
            axes.annotate(f" {pitch:.3g}", (_ADVANCES[-1], values[-1]), va="center")
    for axes, label in ((thrust, "KT"), (torque, "10 KQ")):
        axes.set(xlabel="J (negative: flow from astern)", ylabel=label, xlim=(-0.45, 0.55))
        axes.set_title(f"{name}: {label} for each P/D")


def _all_round(axes: PolarAxes, model: PropellerModel, pitch: float) -> None:
    angles = np.arange(0.0, 361, 3)
    radians = np.radians(angles)
    axes.plot(radians, np.ones_like(radians), color="black", lw=0.8)
    for advance in _RINGS:
        points = [model.point(advance, angle, pitch) for angle in angles]
        known = [p.torque_ratio if p.basis != "estimated" else np.nan for p in points]
        (line,) = axes.plot(radians, [p.torque_ratio for p in points], "--", label=f"J = {advance}")
        axes.plot(radians, known, "o-", markersize=3, color=line.get_color())
        low, high = zip(*(p.torque_ratio_band for p in points), strict=True)
        axes.fill_between(radians, low, high, color=line.get_color(), alpha=0.12, lw=0)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids((0, 90, 180, 270), ("ahead", "stbd", "astern", "port"))
    axes.set_rmin(min(0.4, axes.dataLim.ymin))
    axes.set_title(f"Torque ratio and its band at P/D {pitch:.3g}")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=len(_RINGS))
