"""A feed for each source."""

from collections.abc import Mapping, Sequence

from drivers.clock import Clock
from drivers.errors import InputError, LinkError
from drivers.feed import Feed, LinkHealth
from drivers.meaning import Meaning
from drivers.mistakes import wiring_mistakes
from drivers.modbus.feed import ModbusFeed
from drivers.modbus.spec import ModbusSource
from drivers.mqtt.feed import MqttFeed
from drivers.mqtt.spec import MqttSource
from drivers.nmea.feed import NmeaFeed
from drivers.orders import is_order
from drivers.sources import SourceSpec


class Feeds:
    """What real links and simulated ones have in common."""

    def __init__(
        self, sources: Sequence[SourceSpec], meanings: Mapping[str, Meaning], clock: Clock
    ) -> None:
        if mistakes := wiring_mistakes(sources, meanings):
            raise InputError("\n".join(mistakes))
        self.feeds = tuple(_feed_for(source, meanings, clock) for source in sources)

    def health(self) -> list[LinkHealth]:
        return [feed.health() for feed in self.feeds]

    def feed_of_order(self, channel: str) -> Feed:
        """Raises LinkError unless the channel is an order, and its link is up."""
        feed = next((feed for feed in self.feeds if channel in feed.source.channels), None)
        if feed is None or not is_order(channel):
            raise LinkError(f"{channel} is not a mapped order, so it is never written")
        if not feed.connected:
            raise LinkError(f"{feed.source.name} is down: {feed.health().detail}")
        return feed


def _feed_for(source: SourceSpec, meanings: Mapping[str, Meaning], clock: Clock) -> Feed:
    if isinstance(source, ModbusSource):
        return ModbusFeed(source, meanings)
    if isinstance(source, MqttSource):
        return MqttFeed(source, meanings, clock)
    return NmeaFeed(source, meanings)
