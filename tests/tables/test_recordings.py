"""Other people's logs, as they were published."""

import statistics

import numpy as np
import pytest

from drivers.tables.current import read_current
from tests.support import trial_from
from tests.tables.saving import play_file

GENSETS = "".join(
    f'[[genset]]\nname = "dg{n}"\nrated_power_kw = 450\nrated_rpm = 1800\n' for n in "13"
)
TWO_STROKE = """
[[shaft]]
name = "main"
engine = { rated_power_kw = 20000, rated_rpm = 91 }
propeller = { kind = "fpp", diameter_m = 8.0, pitch_ratio = 0.8 }
[log]
channels = { "main.shaft_torque" = "torque_Nm", "main.shaft_rpm" = "rpm" }
"""


def test_grand_passage_agrees_with_itself(recordings):
    """It gives the current twice: as speed and set, and as components."""
    path = recordings / "grand_passage_current.csv"
    mapping = 'channels = { "current.east" = "east_m_s", "current.north" = "north_m_s" }'
    played, table = play_file(path, mapping), read_current(path)
    assert played.times == table.time_s.tolist() == pytest.approx(range(0, 86400, 900), abs=1)
    assert table.east_m_s == pytest.approx(played.values("current.east"), abs=0.002)
    assert table.north_m_s == pytest.approx(played.values("current.north"), abs=0.002)
    assert np.hypot(table.east_m_s, table.north_m_s).max() == pytest.approx(1.97, abs=0.005)


def test_admiralty_in_pacific_summer_time(recordings):
    mapping = """time_zone = "America/Los_Angeles"
channels = { "current.east" = "east_m_s", "current.north" = "north_m_s" }"""
    played = play_file(recordings / "admiralty_current_1hz.csv", mapping)
    assert (played.start, len(played.times)) == ("2012-06-12T19:00:00", 4200)
    assert played.values("current.north")[:2] == [-0.701, -0.577]


def test_gunnerus_wide(recordings):
    mapping = (
        '[log.channels]\n"dg1.power" = "Engine1_engine_load"\n"dg1.rpm" = "Engine1_engine_speed"'
    )
    played = play_file(recordings / "gunnerus_1hz.csv", trial=trial_from(GENSETS + mapping))
    assert (played.start, len(played.times), played.notes) == ("2024-09-10T06:26:33", 5339, "")
    assert played.values("dg1.power")[:2] == [45.6, 52.1]
    assert len(played.log.channels) == 11


def test_gunnerus_long_with_no_header_and_written_on_change(recordings):
    mapping = """[log]
stale_after_s = 3600
[log.channels]
"dg1.power" = "gunnerus/RVG_mqtt/Engine1/engine_load"
"dg3.power" = "gunnerus/RVG_mqtt/Engine3/engine_load"
"""
    played = play_file(recordings / "gunnerus_long.csv", trial=trial_from(GENSETS + mapping))
    assert (played.start, played.notes) == ("2024-09-10T06:26:26.827000", "")
    assert sum(len(batch.readings) for batch in played.batches) == 374
    assert [len(played.values(name)) for name in ("dg1.power", "dg3.power")] == [11, 14]
    assert played.values("dg1.power")[0] == pytest.approx(52.1)


def test_one_run_of_the_two_stroke(recordings):
    trial = trial_from(TWO_STROKE + "where = { case = 2 }")
    played = play_file(recordings / "two_stroke_shaft_1hz.csv", trial=trial)
    torque, rpm, power = map(played.values, ("main.shaft_torque", "main.shaft_rpm", "power_W"))
    assert (played.times[-1], torque[0]) == (3600, 1379.015)
    ratios = [q * 1e3 * n * np.pi / 30 / p for q, n, p in zip(torque, rpm, power, strict=True)]
    assert statistics.median(ratios) == pytest.approx(1, abs=1e-3)


def test_six_runs_in_one_file_are_not_mixed(recordings):
    played = play_file(recordings / "two_stroke_shaft_1hz.csv", trial=trial_from(TWO_STROKE))
    assert played.times[-1] == 3600
    assert "if the file holds several runs" in played.notes
