"""The health of channels and links."""

from typing import Literal

from msgspec import Struct


class ChannelStatus(Struct, frozen=True, omit_defaults=True):
    value: float | None
    unit: str
    quality: Literal["good", "stale", "bad", "missing"]
    age_s: float | None
    detail: str = ""  # why it is not good


class LinkStatus(Struct, frozen=True):
    name: str
    address: str
    connected: bool
    detail: str = ""
    round_trip_ms: float | None = None


class ChannelDiagnosis(Struct, frozen=True):
    """What `hil check` says of one channel."""

    channel: str
    source: str
    place: str  # "holding 0, float32 CDAB"
    raw: str  # the words or the payload as they arrived
    round_trip_ms: float | None = None
    hints: tuple[str, ...] = ()  # other ways to read the same words, the likely one first


class Wiring(Struct, frozen=True):
    links: tuple[LinkStatus, ...] = ()
    channels: tuple[ChannelDiagnosis, ...] = ()
    warnings: tuple[str, ...] = ()
