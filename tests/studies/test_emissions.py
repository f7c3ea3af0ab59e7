import pytest

from simulators.models.emissions import CYCLES, cycle_mean, nox_limit_g_kwh


@pytest.mark.parametrize("cycle", CYCLES)
def test_a_cycles_weights_add_up_to_one(cycle):
    assert sum(mode.weight for mode in CYCLES[cycle]) == pytest.approx(1)


def test_weighting_by_power_gives_the_shares_that_shostak_and_kisarova_print():
    shares = [cycle_mean("E3", [float(i == mode) for i in range(4)]) for mode in range(4)]
    assert [round(100 * share) for share in shares] == [29, 55, 11, 5]


def test_measured_power_replaces_the_cycles_own():
    # Equal powers leave the Code's bare weights.
    assert cycle_mean("E2", [10, 12, 14, 16], power=[1, 1, 1, 1]) == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("tier", "rpm", "limit"),
    [("I", 100, 17.0), ("I", 720, 12.1), ("II", 720, 9.7), ("III", 720, 2.4), ("II", 2000, 7.7)],
)
def test_nox_limits(tier, rpm, limit):
    assert nox_limit_g_kwh(tier, rpm) == pytest.approx(limit, abs=0.05)
