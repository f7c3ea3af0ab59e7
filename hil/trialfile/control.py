"""The automatic hold in the trial file."""

from simulators.models.spec import Spec


class ControlSettings(Spec):
    enabled: bool = False
