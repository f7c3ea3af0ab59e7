"""Mappings, long logs, staleness, and the export of a record."""

import pytest

from drivers.errors import InputError
from tests.support import trial_from, trial_text
from tests.tables.saving import play

LONG = [
    "0;main.shaft_torque;70000;Nm",
    "0;Main.Shaft_RPM;200;1/min",
    "1;main.shaft_torque;71,5;kNm",
    "2;main.shaft_torque;;",
    "2;Main.Shaft_RPM;201;1/min",
]
EXPORT = """\
time,main.shaft_torque [kNm],'=oil [bar],record.mode,record.note
2026-03-01T09:15:00.000Z,73.125,,{mode},12
2026-03-01T09:15:00.100Z,bad,4.5,{mode},simulated
"""
MAPPING = """\
delimiter = ";"
time_column = "Uhr"
[log.channels]
"main.shaft_torque" = "Moment"
"main.shaft_rpm" = { column = 3, scale = 0.1 }
"main.pitch" = { column = "Steigung", unit = "deg" }
"""


def test_a_mapping_names_scales_and_converts(tmp_path):
    played = play(tmp_path, "Uhr;MOMENT [Nm];n;Steigung;Öl\n0;70000;2005;20;61\n", MAPPING)
    assert played.values("main.shaft_torque") == [70]
    assert played.values("main.shaft_rpm") == [200.5]
    assert played.values("main.pitch") == [pytest.approx(0.8004, abs=1e-4)]  # 0.7 pi tan 20°
    assert played.values("Öl") == [61]
    assert played.log.channels["main.shaft_torque"].column == "MOMENT [Nm]"


def test_a_mapped_column_that_is_absent_is_named(tmp_path):
    with pytest.raises(InputError, match=r'no column "Moment".*Did you mean "Momment"'):
        play(tmp_path, "Uhr;Momment;n;Steigung\n0;70;2005;20\n", MAPPING)


def test_a_mapped_curve_is_followed(tmp_path):
    mapping = 'channels."main.pitch" = { column = "AI3", curve = [[4, -0.7], [20, 0.9]] }'
    assert play(tmp_path, "time,AI3 [mA]\n0,12\n", mapping).values("main.pitch") == [0.1]


def test_percent_of_pitch_follows_the_ship_s_own_curve(tmp_path):
    wired = 'scale = 0.001, unit = "P/D"', 'unit = "%", curve = [[0, 0.1], [100, 0.9]]'
    played = play(tmp_path, "time,main.pitch [%]\n0,50\n", trial=trial_from(trial_text(wired)))
    assert played.values("main.pitch") == [0.5]


def test_a_log_with_no_headings_is_mapped_by_number(tmp_path):
    mapping = 'header_line = 0\ntime_column = 2\nchannels."main.shaft_rpm" = 1'
    played = play(tmp_path, "200,0,7\n201,1,7\n", mapping)
    assert (list(played.log.channels), played.values("main.shaft_rpm")) == (
        ["main.shaft_rpm"],
        [200, 201],
    )


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4], [0, 2, 3, 1, 4]], ids=["by time", "by tag"])
def test_a_long_log(tmp_path, order):
    played = play(tmp_path, "\n".join(["Time;Tag;Value;Unit", *(LONG[n] for n in order)]))
    assert played.times == [0, 1, 2]
    assert played.values("main.shaft_torque") == [70, 71.5]
    assert played.values("main.shaft_rpm") == [200, 201]


def test_a_long_log_s_own_word_on_quality_is_kept(tmp_path):
    content = "time,tag,value,quality\n0,main.pitch,0.7,Good\n1,main.pitch,0,Bad_NoComms\n"
    assert play(tmp_path, content).values("main.pitch") == [0.7, "bad"]


def test_a_tag_may_first_appear_at_the_very_end(tmp_path):
    rows = "".join(f"{n};main.pitch;0.7\n" for n in range(1500))
    played = play(tmp_path, f"time;tag;value\n{rows}1500;oil;4\n1501;alarm;HIGH\n")
    assert played.values("oil") == [4]
    assert '1 row (line 1503; "alarm")' in played.notes


def test_each_channel_goes_stale_by_its_own_period_or_as_set(tmp_path):
    rows = ""
    for n in range(3300):
        slow, late = "" if n % 20 else 1.5, "" if n < 3000 or n % 60 else 4
        rows += f"{n / 2},70,{slow},{slow},{late}\n"
    content = f"time,main.shaft_torque,main.shaft_rpm,current.speed,oil\n{rows}"

    def stale(settings=""):
        return [c.stale_after_s for c in play(tmp_path, content, settings).log.channels.values()]

    assert stale() == [3, 30, 5, 90]  # the trial file gives the current meter 5 s
    assert stale("stale_after_s = 600") == [600] * 4


@pytest.mark.parametrize("mode", ["live", "simulated"])
@pytest.mark.parametrize("settings", ["", MAPPING], ids=["plain", "mapped"])
def test_an_export_reads_back_whatever_the_mapping(tmp_path, mode, settings):
    played = play(tmp_path, EXPORT.format(mode=mode), settings)
    assert list(played.log.channels) == ["main.shaft_torque", "=oil"]
    assert (played.values("main.shaft_torque"), played.notes) == ([73.125, "bad"], "")
    assert played.log.simulated == (mode == "simulated")


def test_a_long_log_s_row_with_no_unit_has_its_tag_s_and_a_wrong_one_is_bad(tmp_path):
    units = ["", "W", "mile", "kW"]
    rows = "".join(f"{n};main.generator_power;500;{unit}\n" for n, unit in enumerate(units))
    played = play(tmp_path, f"time;tag;value;unit\n{rows}")
    assert played.values("main.generator_power") == [0.5, 0.5, "bad", 500]
    assert '(line 4; "mile")' in played.notes


def test_a_suffix_that_is_not_the_channel_s_unit_makes_another_channel(tmp_path):
    names = ["main.shaft_torque", "main.shaft_torque_pct", "main.shaft_torque_min"]
    played = play(tmp_path, f"time,{','.join(names)}\n0,70,92,68\n")
    assert [played.values(name) for name in names] == [[70], [92], [68]]
