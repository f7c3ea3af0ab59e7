"""Against ships whose parameters are up to 25 % off, seen through noise and turbulence."""

from benchmarks.forecast_skill import FLEET, Skill, after_calibration, before_calibration
from hil.trialfile.load import load_trial


def test_the_band_holds_the_truth_about_nine_times_in_ten():
    trials = [load_trial(name) for name in FLEET]
    skill = Skill.of(before_calibration(trials[seed % 3], seed, 3) for seed in range(34))
    assert skill.holds_truth.shape == (2, 102, 30)
    for share in skill.holds_truth.mean(axis=(1, 2)):  # torque, then rpm
        assert 0.85 <= share <= 0.97


def test_after_calibration_the_errors_are_under_a_third_of_assuming_no_change():
    skills = [after_calibration(load_trial(name), 1, 50) for name in ("trawler", "coaster")]
    for skill in skills:
        assert (skill.error_ratios <= 1 / 3).all()
