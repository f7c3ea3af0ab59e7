"""The trial file's keys that every kind of source and channel shares."""

from abc import ABC, abstractmethod

from pydantic import BaseModel, ConfigDict, Field

MIN_STALE_AFTER_S = 3.0


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class ChannelSpec(Spec):
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    # Pairs of (what the sender says, the value in the channel's own unit).
    curve: tuple[tuple[float, float], ...] | None = None
    stale_after_s: float | None = Field(None, gt=0)


class BaseSource(Spec, ABC):
    name: str
    stale_after_s: float | None = Field(None, gt=0)

    @property
    @abstractmethod
    def period_s(self) -> float:
        """How often a reading is expected."""

    @property
    @abstractmethod
    def address(self) -> str:
        """Where the data comes from, fit for a report: never with a credential."""

    def stale_after(self, channel: ChannelSpec) -> float:
        default = max(3 * self.period_s, MIN_STALE_AFTER_S)
        return channel.stale_after_s or self.stale_after_s or default
