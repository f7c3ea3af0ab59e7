"""The state of every link and channel, for `hil check` and the Sensors screen."""

from collections.abc import Sequence

from drivers.feed import Feed
from drivers.reading import Quality
from hil.commissioning.crosscheck import cross_check
from hil.commissioning.lines import line_warnings
from hil.status.sensors import ChannelDiagnosis, LinkStatus, Wiring
from hil.trialfile.model import TrialFile


def describe_wiring(trial: TrialFile, feeds: Sequence[Feed], now: float) -> Wiring:
    channels = (
        ChannelDiagnosis(name, feed.source.name, *diagnosis)
        for feed in feeds
        for name, diagnosis in feed.diagnose().items()
    )
    warnings = (
        *(f"{feed.source.name}: {feed.warning}." for feed in feeds if feed.warning),
        *line_warnings(trial.source),
        *(verdict.text for verdict in cross_check(trial, feeds, now) if verdict.agrees is False),
    )
    return Wiring(tuple(map(_link_status, feeds)), tuple(channels), warnings)


def _link_status(feed: Feed) -> LinkStatus:
    counts = (feed.tally[quality] for quality in (Quality.GOOD, Quality.MISSING, Quality.BAD))
    return LinkStatus(*feed.health(), *counts)
