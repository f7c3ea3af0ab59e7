import pytest
from pytest import approx

from tests.advice.bench import FIXED_PITCH
from tests.support import YARD_214, hil, trial_text


def advise(*args, file=YARD_214, current=0.0):
    return hil("advise", file, "--current", current, "--angle", 0, "--json", *args).json["shafts"][
        "main"
    ]


@pytest.mark.parametrize(
    ("current", "ratio", "pitch"),
    [(0, 1, 0.708), (0.5, 0.963, 0.722), (1.5, 0.881, 0.754), (3.5, 0.683, 0.835)],
)
def test_the_reference_ship_in_a_current_from_ahead(current, ratio, pitch):
    result = advise(current=current)
    assert result["still_water"]["pitch_ratio"] == approx(0.708, abs=6e-4)
    assert result["advance_ratio"] == approx(current / (200 / 60 * 2.9))
    assert (result["torque_ratio"], result["advice"]["pitch_ratio"]) == approx(
        (ratio, pitch), abs=6e-4
    )


def test_the_generator_takes_its_share():
    assert advise("--generator", 300)["advice"]["pitch_ratio"] == approx(0.628, abs=6e-4)


def test_as_a_fixed_pitch_ship(tmp_path):
    (tmp_path / "fpp.toml").write_text(trial_text(*FIXED_PITCH))
    result = advise(file=tmp_path / "fpp.toml", current=1.5)
    assert result["still_water"]["engine_rpm"] == approx(342.3, abs=0.06)
    assert (result["advice"]["action"], result["advice"]["engine_rpm"]) == (
        "rpm",
        approx(363.1, abs=0.06),
    )
    astern = advise("--astern", "--torque", 50, file=tmp_path / "fpp.toml", current=1.0)
    assert -400 < astern["advice"]["engine_rpm"] < -200


def test_a_target_out_of_reach_says_what_can_be_had():
    advice = advise("--torque", 150)["advice"]
    assert (advice["limited"], advice["load_pct"]) == (True, approx(110))
    assert "out of reach" in advice["reason"]


@pytest.mark.parametrize(
    "args",
    [
        ("--current", "nan"),
        ("--current", -1),
        ("--torque", 50, "--power", 50),
        ("--generator", 9e4),
    ],
)
def test_bad_options_are_refused(args):
    outcome = hil("advise", YARD_214, "--current", 1, "--angle", 0, "--json", *args)
    assert (outcome.status, outcome.out) == (2, "")
    assert args[0] in outcome.err


def test_one_point_and_the_diagram(tmp_path):
    outcome = hil(
        "propeller",
        YARD_214,
        "--advance",
        0.2,
        "--angle",
        45,
        "--json",
        "--plot",
        tmp_path / "kq.png",
    )
    point = outcome.json["shafts"]["main"]
    assert point["basis"] == "estimated"
    assert point["torque_ratio_band"][0] < point["torque_ratio"] < 1
    assert (tmp_path / "kq.png").read_bytes().startswith(b"\x89PNG")
