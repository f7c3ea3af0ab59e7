"""The coming current, where the trial file has a tide table."""

from msgspec import Struct


class ComingCurrent(Struct, frozen=True):
    after_s: float
    speed_m_s: float
    angle_deg: float
    settings: dict[str, str]  # by shaft: the pitch or rpm that it will need, as indicated
