"""Every source of a trial, kept connected."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from drivers.clock import Clock
from drivers.errors import LinkError
from drivers.feeds import Feeds
from drivers.meaning import Meaning
from drivers.modbus.feed import ModbusFeed
from drivers.modbus.line import Line
from drivers.modbus.poller import Poller
from drivers.mqtt.feed import MqttFeed
from drivers.mqtt.subscriber import Subscriber
from drivers.nmea.feed import NmeaFeed
from drivers.nmea.receiver import Receiver
from drivers.reading import Sink
from drivers.sources import SourceSpec, by_line


class Links(Feeds):
    """Needs a selector event loop, which is not the default on Windows."""

    def __init__(
        self,
        sources: Sequence[SourceSpec],
        meanings: Mapping[str, Meaning],
        clock: Clock,
        folder: Path | None = None,
    ) -> None:
        super().__init__(sources, meanings, clock)
        self._writers: dict[str, Poller | Subscriber] = {}
        self._receivers: list[Receiver] = []
        for sharing in by_line(sources):
            feeds = [feed for feed in self.feeds if feed.source.line == sharing[0].line]
            if units := [feed for feed in feeds if isinstance(feed, ModbusFeed)]:
                line = Line([feed.source for feed in units])
                self._writers |= {feed.source.name: Poller(feed, line, clock) for feed in units}
            if talkers := [feed for feed in feeds if isinstance(feed, NmeaFeed)]:
                self._receivers.append(Receiver(talkers, clock))
            for feed in feeds:
                if isinstance(feed, MqttFeed):
                    self._writers[feed.source.name] = Subscriber(feed, clock, folder)

    async def run(self, sink: Sink) -> None:
        """Until cancelled. A link's fault shows in `health`, and is never raised."""
        async with asyncio.TaskGroup() as tasks:
            for link in (*self._writers.values(), *self._receivers):
                tasks.create_task(link.run(sink))
            await asyncio.Future()

    async def write(self, channel: str, value: float) -> float:
        """Sends an order once, and returns the value read back. Raises LinkError."""
        return await self._writers[self.feed_of_order(channel).source.name].write(channel, value)

    async def look_around(self) -> None:
        """Reads the registers beside implausible Modbus channels, for their diagnosis."""
        for link in self._writers.values():
            if isinstance(link, Poller):
                with suppress(LinkError):
                    await link.look_around()
