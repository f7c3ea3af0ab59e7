"""Every kind of source that a trial file can name. Importing this opens no socket library."""

from typing import Annotated

from pydantic import Field

from drivers.modbus.spec import ModbusTcpSource
from drivers.mqtt.spec import MqttSource

SourceSpec = Annotated[ModbusTcpSource | MqttSource, Field(discriminator="kind")]
