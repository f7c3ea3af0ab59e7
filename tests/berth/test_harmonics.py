import numpy as np
import pytest

from drivers.errors import InputError
from hil.studies.berth.harmonics import predict, reach_days
from tests.berth.tides import natural, study, table

NOISE_M_S = 0.1


def hours_of(days):
    return np.arange(0, 24 * days + 0.5)


def error_at_full_reach(days, seed):
    """Root mean square over the last week that may be predicted, as a share of the tide's own."""
    hours = hours_of(days)
    noise = np.random.default_rng(seed).normal(0, NOISE_M_S, len(hours))
    wanted = 24 * (days + reach_days(days)) - hours_of(7)[::-1]
    tide = predict("tide.csv", hours * 3600, natural(hours, seed) + noise + 0j, wanted * 3600)
    return np.sqrt(np.mean(np.abs(tide.flow - natural(wanted, seed)) ** 2)) / natural(hours).std()


@pytest.mark.parametrize(("days", "most"), [(15, 0.3), (30, 0.3), (190, 0.03)])
def test_the_error_at_the_furthest_reach(days, most):
    assert error_at_full_reach(days, seed=1) < most


def test_the_study_runs_on_past_the_end_and_says_so(tmp_path):
    options = ("--json", "--heading", 40, "--start", "2026-04-03", "--days", 1)
    result = study(tmp_path, table(natural, 30, every_h=0.5), *options).json
    (berth,) = result["berths"]
    assert berth["predicted"]
    assert any("constituents" in item["basis"] for item in result["assumed"])
    for start in berth["steps"][0]["least_current"][:3]:
        hour = 33 * 24 + start["after_s"] / 3600
        assert natural(hour) * natural(hour + 1) < 0  # the true tide turns within the step


@pytest.mark.parametrize(
    ("days", "beyond_days", "spoil", "message"),
    [
        (14, 1, lambda flow: flow, "too short to predict from"),
        (20, 8, lambda flow: flow, "predicts 7 days beyond"),
        (20, 1, lambda flow: np.where(np.arange(len(flow)) % 80 > 50, np.nan, flow), "gaps"),
        (20, 1, np.random.default_rng(0).permutation, "unexplained"),
    ],
)
def test_what_cannot_be_predicted_is_refused(days, beyond_days, spoil, message):
    hours = hours_of(days)
    wanted_s = np.array([days + beyond_days]) * 86_400.0
    with pytest.raises(InputError, match=message):
        predict("tide.csv", hours * 3600, spoil(natural(hours) + 0j), wanted_s)
