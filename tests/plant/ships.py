"""The reference ship, with whatever a test adds to her."""

import numpy as np

from simulators.models.plant import Plant
from tests.support import trial_from, trial_text

GENSETS = "".join(f'[[genset]]\nname = "dg{n}"\nrated_power_kw = 800\n' for n in "12")
THRUSTER = '[[thruster]]\nname = "bow"\nrated_power_kw = 500\n'
FIXED_PITCH = (
    ('kind = "cpp"', 'kind = "fpp"'),
    ("min_pitch_ratio = -0.7", ""),
    ("max_pitch_ratio = 1.1", ""),
)


def yard_text(*replacements, dynamics="", extra=""):
    table = ("[shaft.engine]", f"[shaft.dynamics]\n{dynamics}\n[shaft.engine]")
    return trial_text(*replacements, *([table] if dynamics else []), extra=extra)


def yard(*replacements, **additions):
    return trial_from(yard_text(*replacements, **additions))


def running(pitch=0.6, rpm=400.0, generator_kw=0.0, changes=(), **additions):
    plant = Plant(yard(*changes, **additions).ship)
    plant.settle(0, rpm, pitch, generator_kw)
    return plant


def watch(plant, seconds, *readers, tick=0.05):
    """Each reader's values, now and after every tick."""
    rows = []
    for index in range(round(seconds / tick) + 1):
        plant.advance(tick if index else 0.0)
        rows.append([read() for read in readers])
    return np.array(rows).T
