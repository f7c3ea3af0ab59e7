"""How the trial file describes logs and tide tables."""

from simulators.models.spec import Spec


class LogSettings(Spec):
    pass


class TideSettings(Spec):
    table: str
