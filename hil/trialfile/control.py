"""The automatic hold in the trial file."""

from pydantic import Field

from simulators.models.spec import Name, Spec


class ControlSettings(Spec):
    """Pitch is in P/D, and rpm in percent of the engine's rated speed."""

    enabled: bool = False
    pitch_rate_per_s: float = Field(0.015, gt=0, le=0.1)
    pitch_distance: float = Field(0.08, gt=0, le=0.3)  # of an order from the measured value
    pitch_slack: float = Field(0.02, gt=0, le=0.2)  # lost motion that is not yet a fault
    rpm_rate_pct_per_s: float = Field(1.5, gt=0, le=10)
    rpm_distance_pct: float = Field(10.0, gt=0, le=25)
    rpm_slack_pct: float = Field(5.0, gt=0, le=15)
    follow_s: float = Field(8.0, ge=2, le=60)  # for a lever to answer an order
    trip_channels: tuple[Name, ...] = ()  # any of these that is not zero disarms the hold
