"""What an engine, or any channel, may not exceed."""

from simulators.models.spec import Positive, Spec


class EngineLimits(Spec):
    max_torque_pct: Positive = 100.0
    max_rpm_pct: Positive = 100.0
    min_rpm_pct: Positive = 30.0
    # Only a step that asks for more than the continuous limits may go up to these.
    overload_torque_pct: Positive = 110.0
    overload_rpm_pct: Positive = 103.2


class ChannelLimit(Spec):
    channel: str


class AlarmSettings(Spec):
    pass
