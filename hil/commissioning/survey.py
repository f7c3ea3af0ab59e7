"""Reads every channel of a trial file, and stops as soon as there is no more to learn."""

import asyncio
from contextlib import suppress

from msgspec import Struct

from drivers.clock import Clock, WallClock
from drivers.feed import Feed
from drivers.links import Links
from drivers.modbus.spec import ModbusSource
from drivers.reading import Quality
from drivers.scale import Scale
from hil.commissioning.crosscheck import cross_check
from hil.service.wiring import describe_wiring
from hil.status.sensors import LinkStatus
from hil.trialfile.catalogue import wired_channels
from hil.trialfile.model import TrialFile

_LOOK_AROUND_S = 3.0
_POLLS_S = 0.25  # a float in the wrong byte order can look right once
_LONGEST_ROUND_S = 1.2  # time for a second instrument that feeds the same channel to speak
_GLANCE_S = 0.02


class CheckedChannel(Struct):
    value: float | None
    unit: str
    sent_value: float | None  # as the instrument's own display should show it
    sent_unit: str
    quality: Quality
    detail: str
    source: str
    place: str
    raw: str
    around: str
    round_trip_ms: float | None
    hints: tuple[str, ...]


class Survey(Struct):
    ok: bool
    links: tuple[LinkStatus, ...]
    channels: dict[str, CheckedChannel]
    warnings: list[str]
    notes: list[str]


async def survey(trial: TrialFile, wait_s: float) -> Survey:
    clock = WallClock()
    links = Links(trial.source, wired_channels(trial), clock, trial.document.folder)
    async with asyncio.TaskGroup() as tasks:
        reading = tasks.create_task(links.run(lambda batch: None))
        for feed in links.feeds:
            await _hear_out(feed, clock, wait_s)
        with suppress(TimeoutError):
            async with asyncio.timeout(_LOOK_AROUND_S):
                await links.look_around()
        found = _findings(trial, links, clock.now())
        reading.cancel()
    return found


async def _hear_out(feed: Feed, clock: Clock, wait_s: float) -> None:
    polled = isinstance(feed.source, ModbusSource)
    least_s = _POLLS_S if polled else min(1.1 * feed.source.period_s, _LONGEST_ROUND_S)

    def is_awaited(channel: str) -> bool:
        now = clock.now()
        if polled:
            return not feed.has_heard(channel)
        settled = feed.latest(channel, now).quality in (Quality.GOOD, Quality.BAD)
        return not settled and now < _GLANCE_S + feed.stale_after(channel)

    while clock.now() < wait_s and (feed.connected or not feed.detail):
        if clock.now() >= least_s and not any(map(is_awaited, feed.source.channels)):
            return
        await asyncio.sleep(_GLANCE_S)


def _findings(trial: TrialFile, links: Links, now: float) -> Survey:
    wiring, meanings = describe_wiring(trial, links.feeds, now), wired_channels(trial)
    feeds = {feed.source.name: feed for feed in links.feeds}
    channels = {}
    for each in wiring.channels:
        reading = feeds[each.source].latest(each.channel, now)
        spec, meaning = feeds[each.source].source.channels[each.channel], meanings[each.channel]
        scale = Scale(each.channel, spec, meaning)
        channels[each.channel] = CheckedChannel(
            reading.value,
            meaning.unit,
            None if reading.value is None else scale.as_sent(reading.value),
            spec.unit or ("" if spec.curve else meaning.unit),
            reading.quality,
            reading.detail,
            each.source,
            each.place,
            each.raw,
            each.around,
            each.round_trip_ms,
            each.hints,
        )
    notes = [
        f"{source.name}: profile {source.profile} is not from the maker's manual; "
        "check its values against the display."
        for source in trial.source
        if isinstance(source, ModbusSource) and source.profile
    ]
    if trial.source:
        notes += [v.text for v in cross_check(trial, links.feeds, now) if v.agrees is not False]
    ok = all(channel.quality is Quality.GOOD for channel in channels.values())
    return Survey(ok, wiring.links, channels, list(wiring.warnings), notes)
