"""Listens to one port for every source that names it."""

import asyncio
from collections.abc import Sequence
from contextlib import closing

from drivers.clock import Clock
from drivers.errors import LinkError
from drivers.nmea.feed import NmeaFeed
from drivers.nmea.spec import NmeaSerialSource, NmeaTcpSource, NmeaUdpSource
from drivers.reading import Sink
from drivers.serial_port import open_serial
from drivers.spec import ChannelSpec
from drivers.stream import RETRY_S, Stream, connect_tcp, listen_udp

MAX_BYTES_PER_S = 400_000
_HELPING = 2000


class Receiver:
    def __init__(self, feeds: Sequence[NmeaFeed], clock: Clock) -> None:
        self._feeds, self._clock = feeds, clock
        self._patience_s = min(
            max(feed.source.stale_after(ChannelSpec()), 3 * feed.source.period_s) for feed in feeds
        )

    async def run(self, sink: Sink) -> None:
        while True:
            try:
                with closing(await self._open()) as stream:
                    await self._listen(stream, sink)
            except LinkError as fault:
                self._report(str(fault))
                await asyncio.sleep(RETRY_S)

    async def _open(self) -> Stream:
        source = self._feeds[0].source
        if isinstance(source, NmeaSerialSource):
            return await open_serial(source)
        return await (listen_udp if isinstance(source, NmeaUdpSource) else connect_tcp)(source)

    async def _listen(self, stream: Stream, sink: Sink) -> None:
        while True:
            try:
                async with asyncio.timeout(self._patience_s):
                    data = await stream.read()
            except TimeoutError:
                self._report(self._silence())
                if isinstance(self._feeds[0].source, NmeaTcpSource):
                    return  # a converter that has rebooted leaves the old socket mute
            else:
                self._report()
                await self._deliver(data, sink)

    async def _deliver(self, data: bytes, sink: Sink) -> None:
        """In helpings, so that a flood cannot hold up the other links."""
        for start in range(0, len(data), _HELPING):
            if start:
                await asyncio.sleep(_HELPING / MAX_BYTES_PER_S)
            for feed in self._feeds:
                for batch in feed.receive(data[start : start + _HELPING], self._clock.now()):
                    sink(batch)

    def _silence(self) -> str:
        source = self._feeds[0].source
        if isinstance(source, NmeaUdpSource) and source.loopback:
            return 'nothing arrives: to hear other computers, set host = "0.0.0.0"'
        return "the port is open, but nothing arrives"

    def _report(self, fault: str = "") -> None:
        for feed in self._feeds:
            feed.report(fault)
            if fault:
                feed.restart()
