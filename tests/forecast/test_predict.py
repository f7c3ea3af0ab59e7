import numpy as np
import pytest

from tests.plant.ships import FIXED_PITCH, yard_text
from tests.support import YARD_214, hil


def predict(*options, trial=YARD_214):
    result = hil("predict", trial, "--json", *options).json
    return np.array(result["time_s"]), next(iter(result["shafts"].values()))


def test_from_half_to_full_load():
    time_s, main = predict("--from-torque", 50, "--to-torque", 100)
    assert (time_s[0], time_s[-1]) == (0, 60)
    assert {len(main[key]) for key in ("engine_rpm", "torque_pct", "pitch_ratio")} == {len(time_s)}
    assert (main["torque_pct"][0], main["torque_pct"][-1]) == pytest.approx((50, 100), abs=0.1)
    assert main["pitch_ratio"][-1] == pytest.approx(0.708, abs=1e-3)
    forecast = main["forecast"]
    assert forecast["peak_torque_pct"] == pytest.approx(max(main["torque_pct"]), abs=0.01)
    assert forecast["min_engine_rpm"] == pytest.approx(min(main["engine_rpm"]), abs=0.01)
    assert forecast["min_engine_rpm"] < 395 and 3 < forecast["settle_s"] < 30
    band = main["bands"]["torque_pct"]
    assert band["low"][-1] < 95 and band["high"][-1] > 105


def test_a_ramp_takes_its_time_and_sags_less():
    _, sudden = predict("--from-torque", 25, "--to-torque", 100)
    time_s, gentle = predict("--from-torque", 25, "--to-torque", 100, "--ramp", 90)
    pitch = gentle["pitch_ratio"]
    assert time_s[-1] == 120
    assert np.interp(45, time_s, pitch) == pytest.approx((pitch[0] + pitch[-1]) / 2, abs=0.002)
    assert gentle["forecast"]["min_engine_rpm"] > sudden["forecast"]["min_engine_rpm"] + 10


def test_shedding_load_overspeeds_and_a_short_horizon_has_not_settled():
    time_s, main = predict("--from-torque", 100, "--to-torque", 25, "--horizon", 3.1)
    assert time_s[-1] == 3.1 and main["forecast"]["settle_s"] is None
    assert main["forecast"]["max_engine_rpm"] > 405


def test_fixed_pitch_goes_by_rpm(tmp_path):
    path = tmp_path / "ship.toml"
    path.write_text(yard_text(*FIXED_PITCH), encoding="utf-8")
    _, main = predict("--from-torque", 50, "--to-torque", 100, trial=path)
    assert main["engine_rpm"][-1] == pytest.approx(342.3, abs=0.1)
    assert set(main["pitch_ratio"]) == {0.836}


def test_a_load_out_of_reach_is_said():
    outcome = hil(
        "predict", YARD_214, "--rpm", 50, "--from-torque", 20, "--to-torque", 100, "--json"
    )
    main = outcome.json["shafts"]["main"]
    assert "100 % torque is out of reach" in outcome.err and main["notes"][0] in outcome.err
    assert main["pitch_ratio"][-1] == pytest.approx(1.1, abs=1e-3)


def test_a_current_from_ahead_unloads_her_as_the_steady_model_says():
    _, main = predict("--to-current", 1.5)
    assert (main["torque_pct"][0], main["torque_pct"][-1]) == pytest.approx((100, 88.1), abs=0.1)


def test_a_generator_trip_overspeeds_and_a_step_dips_its_frequency():
    _, trip = predict("--generator", 400, "--to-generator", 0)
    assert trip["forecast"]["max_engine_rpm"] > 410 and "trips" in trip["question"]
    _, step = predict("--from-torque", 60, "--to-generator", 400)
    sag_pct = 100 - step["forecast"]["min_engine_rpm"] / 4
    assert step["forecast"]["frequency_dip_pct"] == pytest.approx(sag_pct, abs=0.01)


def test_the_lights_stay_on_for_a_thruster_but_not_for_a_lost_genset():
    _, start = predict("--from-torque", 50, "--start-thruster", "bow", trial="trawler")
    assert start["verdict"] == "No limit is crossed." and start["forecast"]["frequency_dip_pct"] > 1
    _, loss = predict("--bus-load", 800, "--trip-genset", "dg1", trial="trawler")
    limits = [crossing["limit"] for crossing in loss["forecast"]["crossings"]]
    assert limits.index("frequency") < limits.index("blackout")
    assert "the lights go out" in loss["verdict"]


def test_table_and_plot_for_two_shafts(tmp_path):
    options = "--from-torque", 50, "--to-torque", 90, "--plot", tmp_path / "tug.svg"
    shown = hil("predict", "tug", *options).out
    assert shown.count("Peak torque") == 2 and (tmp_path / "tug.svg").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--from-torque", "nan"), "--from-torque"),
        (("--horizon", 1e9), "--horizon"),
        (("--ramp", -1), "--ramp"),
        (("--shaft", "port"), "give one of main"),
        (("--to-pitch", 5), "from -0.7 to 1.1"),
        (("--to-pitch", 0.5, "--to-torque", 50), "give one of them"),
        (("--to-rpm", "inf"), "speed must be"),
        (("--trip-genset", "dg1"), "no [[genset]]"),
        (("--under-way",), "goes with --linear"),
    ],
)
def test_refusals(options, words):
    status, out, err = hil("predict", YARD_214, "--json", *options)
    assert (status, out) == (2, "") and words in err
