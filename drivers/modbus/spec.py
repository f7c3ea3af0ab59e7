"""A Modbus source in the trial file."""

from typing import Literal

from pydantic import Field

from drivers.spec import BaseSource, ChannelSpec


class ModbusChannel(ChannelSpec):
    table: Literal["holding", "input"] = "holding"
    address: int = Field(ge=0, le=65535)
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
    order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = "ABCD"


class ModbusTcpSource(BaseSource):
    kind: Literal["modbus-tcp"]
    host: str
    port: int = Field(502, ge=1, le=65535)
    device_id: int = Field(1, ge=0, le=255)
    poll_hz: float = Field(10.0, gt=0, le=100)
    channels: dict[str, ModbusChannel]

    @property
    def period_s(self) -> float:
        return 1 / self.poll_hz

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"
