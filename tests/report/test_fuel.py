import pytest

from drivers.reading import Reading
from hil.report.fuel import iso_consumption
from hil.status.events import ChannelOrigin, Correction, ManualReading, StepStarted
from tests.record.making import CHANNELS, Scribe
from tests.report.reading import words_of
from tests.support import trial_text

pytestmark = pytest.mark.usefixtures("no_plots")

SETTINGS = '[protocol]\nfuel = "gas oil"\nfuel_lcv_kj_kg = 42700\nnox_limit_g_kwh = 11.1\n'
TEXT = trial_text(extra=SETTINGS)


def typed(name, value, unit):
    return ManualReading(name, value, unit, "Trial engineer", 0)


TROPICS = [
    typed("air.pressure", 750.06, "мм рт. ст."),
    typed("Air.Temperature", 45, "°C"),
    typed("main.coolant_temperature", 36, "C"),
]


def test_the_iso_correction_gives_the_tropical_check_value():
    assert 200 / iso_consumption(200, 100, 45, 36, 42_700, 0.8) == pytest.approx(1.0216, abs=1e-4)
    assert iso_consumption(200, 100, 25, 25, 42_700, 0.8) == pytest.approx(200)
    assert iso_consumption(200, 100, 25, 25, 40_565, 0.8) == pytest.approx(190)
    assert iso_consumption(200, 95, 25, 25, 42_700, 0.8) < 200


def test_fuel_comes_from_manual_readings_with_their_corrections(path):
    mended = Correction("main.fuel_flow", 10.0, 3240, 324, "Trial engineer", "a zero too many")
    with Scribe(path, text=TEXT) as scribe:
        scribe.hold(during=[*TROPICS, typed("main.fuel_flow", 3240, "кг/ч")])
        scribe.run(2)
        scribe.event(mended)
    assert "1620 | 100.0 kPa, air 45.0 °C, coolant 36.0 °C | 200.0 | 195.8 | 641" in words_of(path)


def test_fuel_from_a_channel_counts_only_the_time_held(path):
    channels = CHANNELS | {"main.fuel_flow": ChannelOrigin("t/h", "engine room", "COM3", 3.0)}
    with Scribe(path, text=TEXT, channels=channels) as scribe:
        scribe.run(5, extra=[Reading("main.fuel_flow", 0.05)])
        scribe.hold(extra=[Reading("main.fuel_flow", 0.324)])
    assert "air.pressure was not read | 200.0 | –" in words_of(path)


@pytest.mark.parametrize(
    ("reading", "complaint"),
    [
        (typed("main.fuel_flow", 380, "l/h"), 'unknown unit "l/h" | – | –'),
        (typed("main.fuel_flow", 324, ""), "has no unit | – | –"),
        (typed("air.pressure", 1013, "kPa"), "is not plausible | 200.0 | –"),
    ],
)
def test_a_reading_that_cannot_be_used_gives_a_reason_and_no_number(path, reading, complaint):
    with Scribe(path, text=TEXT) as scribe:
        scribe.hold(during=[*TROPICS, typed("main.fuel_flow", 324, "kg/h"), reading])
    assert complaint in words_of(path)


@pytest.mark.parametrize("last_outcome", ["pass", "fail"])
def test_nox_is_weighted_by_power_and_only_over_a_whole_cycle(path, last_outcome):
    with Scribe(path, text=TEXT) as scribe:
        for attempt, (load, g_kwh) in enumerate([(100, 10), (75, 11), (50, 12), (25, 16)], 1):
            flow = typed("main.nox_flow", g_kwh * load * 16.2, "g/h")
            outcome = last_outcome if load == 25 else "pass"
            scribe.hold(attempt=attempt, load_pct=load, during=[flow], outcome=outcome)
            scribe.run(1)
    words = words_of(path)
    if last_outcome == "pass":
        weighted = (20 * 10 + 37.5 * 11 + 7.5 * 12 + 3.75 * 16) / 68.75
        assert f"Cycle-weighted | {weighted:.2f} g/kWh | Limit | 11.1 g/kWh: within it" in words
    else:
        assert "Cycle-weighted" not in words and "NOx at 25 % power, 100 % speed" in words


def test_a_flow_read_on_the_way_to_the_load_is_not_set_against_its_power(path):
    with Scribe(path, text=TEXT) as scribe:
        scribe.event(StepStarted(0, "100 % load", 1))
        scribe.event(typed("main.fuel_flow", 100, "kg/h"))
        scribe.hold()
    assert "was read before the load was held | – | –" in words_of(path)
