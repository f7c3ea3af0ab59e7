"""Invented tides whose truth is known."""

from datetime import UTC, datetime, timedelta

import numpy as np

from tests.support import hil, trial_text

START = datetime(2026, 3, 1, tzinfo=UTC)
# Period in hours, and amplitude over M2's in the equilibrium tide (the daily ones halved).
CONSTITUENTS = {
    "M2": (12.4206012, 1.0),
    "S2": (12.0, 0.465),
    "N2": (12.65834751, 0.191),
    "K2": (11.96723606, 0.127),
    "K1": (23.93447213, 0.29),
    "O1": (25.81933871, 0.21),
    "P1": (24.06588766, 0.095),
}
FIXED_PITCH = (
    ('kind = "cpp"', 'kind = "fpp"'),
    ("min_pitch_ratio = -0.7", ""),
    ("max_pitch_ratio = 1.1", ""),
)


def twelve_hourly(hours):
    """Slack at 0, 6, 12...; 1.5 m/s at 3, 9, 15..."""
    return 1.5 * np.sin(np.pi * hours / 6)


def natural(hours, seed=0):
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(CONSTITUENTS))
    waves = zip(CONSTITUENTS.values(), phases, strict=True)
    return sum(size * np.cos(2 * np.pi * hours / period + phase) for (period, size), phase in waves)


def table(tide, days, every_h=0.25, set_deg=220):
    """By default the flood comes from dead ahead of the reference ship."""
    hours = np.arange(0, 24 * days + 1e-9, every_h)
    rows = (
        f"{(START + timedelta(hours=hour)).isoformat()},{abs(speed):.4f},"
        f"{(set_deg + 180 * (speed < 0)) % 360}\n"
        for hour, speed in zip(hours, tide(hours), strict=True)
        if np.isfinite(speed)
    )
    return "time,speed [m/s],set\n" + "".join(rows)


def study(folder, content, *options, changes=(), extra="", tide=""):
    (folder / "tide.csv").write_text(content)
    text = trial_text(*changes, extra=f'{extra}\n[tide]\ntable = "tide.csv"\n{tide}')
    (folder / "trial.toml").write_text(text, encoding="utf-8")
    return hil("study", "berth", folder / "trial.toml", *options)
