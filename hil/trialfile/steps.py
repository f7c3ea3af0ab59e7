"""The programme in the trial file."""

from simulators.models.spec import Name, Positive, Spec


class Step(Spec):
    name: Name
    torque_pct: Positive | None = None
    power_pct: Positive | None = None
    rpm_pct: Positive = 100.0
    duration_s: Positive
    tolerance_pct: Positive = 5.0


class ProgrammeSettings(Spec):
    pass
