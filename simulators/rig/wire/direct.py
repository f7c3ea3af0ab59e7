"""The wire without sockets, for a virtual clock. Values still pass through the real codecs."""

from collections.abc import Mapping, Sequence

from drivers.clock import Clock
from drivers.errors import LinkError
from drivers.feed import Feed
from drivers.feeds import Feeds
from drivers.meaning import Meaning
from drivers.modbus.feed import ModbusFeed
from drivers.mqtt.feed import MqttFeed
from drivers.nmea.feed import NmeaFeed
from drivers.reading import Batch, Quality, Reading
from drivers.sources import SourceSpec
from simulators.rig.wire.messages import mqtt_messages, nmea_sentences
from simulators.rig.wire.panel import OnOrder, Panel, Values

_ROUNDING_S = 5e-4  # the clock counts whole milliseconds


class DirectWire(Panel, Feeds):
    def __init__(
        self,
        sources: Sequence[SourceSpec],
        meanings: Mapping[str, Meaning],
        clock: Clock,
        on_order: OnOrder | None = None,
    ) -> None:
        Panel.__init__(self, sources, on_order)
        Feeds.__init__(self, sources, meanings, clock)
        self._clock = clock
        self._due_s = [clock.now()] * len(self.feeds)
        for feed in self.feeds:
            feed.report()

    def due(self, now: float, values: Values | None = None) -> list[Batch]:
        """One poll, or one round of messages, from each source whose time has come."""
        if values is not None:
            self.values.update(values)
        batches: list[Batch] = []
        for i, feed in enumerate(self.feeds):
            if now + _ROUNDING_S >= self._due_s[i]:
                self._due_s[i] = max(self._due_s[i] + feed.source.period_s, now + 2 * _ROUNDING_S)
                if feed.connected:
                    batches += self._batches(feed, now)
        return batches

    def write(self, channel: str, value: float) -> float:
        feed = self.feed_of_order(channel)
        read_back: float | None = value
        if isinstance(feed, ModbusFeed):
            read_back = feed.registers[channel].decode(feed.order_words(channel, value)).value
        elif isinstance(feed, MqttFeed):
            feed.order_message(channel, value)
        self.writes += 1
        if read_back is None:
            raise LinkError(f"{channel} reads back badly")
        self.obey(channel, read_back)
        return read_back

    def cut(self, source: str) -> None:
        super().cut(source)
        self._report(source, "the cable is out")

    def restore(self, source: str) -> None:
        super().restore(source)
        self._report(source, "")

    def _report(self, source: str, fault: str) -> None:
        for feed in self.feeds:
            if feed.source.name == source:
                feed.report(fault)

    def _batches(self, feed: Feed, now: float) -> list[Batch]:
        values = self.values
        if isinstance(feed, ModbusFeed):
            readings = [
                register.decode(data)
                if (data := register.encode(values.get(name)))
                else Reading(name, None, Quality.BAD, "the device has no value to give")
                for name, register in feed.registers.items()
            ]
            return [feed.batch(now, readings)]
        if isinstance(feed, MqttFeed):
            messages = mqtt_messages(feed, values, self._clock)
            return [batch for message in messages if (batch := feed.receive(*message, now))]
        assert isinstance(feed, NmeaFeed)
        return feed.receive(nmea_sentences(feed, values), now)
