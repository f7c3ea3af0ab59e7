"""An MQTT source in the trial file."""

from typing import Literal

from pydantic import Field

from drivers.spec import BaseSource, ChannelSpec


class MqttChannel(ChannelSpec):
    topic: str
    field: str | None = None


class MqttSource(BaseSource):
    kind: Literal["mqtt"]
    host: str
    port: int = Field(1883, ge=1, le=65535)
    expected_hz: float = Field(1.0, gt=0, le=100)
    channels: dict[str, MqttChannel]

    @property
    def period_s(self) -> float:
        return 1 / self.expected_hz

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"
