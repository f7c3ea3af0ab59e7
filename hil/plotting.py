"""One look for every plot, drawn with no window."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from drivers.errors import InputError

NAVY, TEAL, AMBER, RED, GREY = "#14406b", "#1b8a8f", "#d98a00", "#b3261e", "#6b7580"
_FORMATS = (".png", ".svg", ".pdf")

matplotlib.rcParams.update(
    {
        "text.parse_math": False,  # a $ in a ship's name stays a $
        "font.size": 9,
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": f"cycler(color={[NAVY, TEAL, AMBER, RED, GREY, '#7a4fa3']})",
        "grid.alpha": 0.3,
        "legend.frameon": False,
    }
)


def new_figure(width_in: float = 10.0, height_in: float = 6.0) -> Figure:
    return Figure(figsize=(width_in, height_in), layout="constrained")


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: end the plot's name with one of {', '.join(_FORMATS)}.")
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"{path}: cannot write the plot ({error.strerror}).") from error
