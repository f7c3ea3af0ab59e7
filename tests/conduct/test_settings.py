import pytest

from drivers.errors import InputError
from tests.support import trial_from, trial_text


def step(keys):
    return f'[[step]]\nname = "New"\n{keys}'


HOLD = "torque_pct = 50\nduration_s = 60\n"


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (step("duration_s = 60"), 'step "New": give either torque_pct or power_pct'),
        (step(HOLD + "power_pct = 50"), "give either torque_pct or power_pct"),
        (step(HOLD + "tolerence_pct = 3"), 'Did you mean "tolerance_pct"?'),
        (step(HOLD + 'kind = "govenor"'), 'kind "govenor" is unknown'),
        (step(HOLD + 'shafts = ["mian"]'), 'no shaft is named "mian". Did you mean "main"?'),
        (step(HOLD + "generator_kw = 4000"), "too small for 4000 kW"),
        (step('kind = "governor"\ntorque_pct = 50'), "give the generator_kw to throw off"),
        (step('kind = "genset-steps"'), "the file has no [[genset]]"),
        (step('kind = "genset-steps"\nloads_pct = [50, 55]'), "twice tolerance_pct"),
        (step('kind = "barred-passage"\nmax_time_s = 9'), "has no barred_rpm"),
        ('[[limit]]\nchannel = "main.pich"\nhigh = 1', 'Did you mean "main.pitch"?'),
        ('[[limit]]\nchannel = "main.pitch"', "give low, high or both"),
        ("[control]\nenabled = true", 'no source has the channel "main.pitch_order"'),
        ("[shaft.limits]\nbarred_rpm = [[220, 190]]", "lower speed first"),
        ("[shaft.limits.low_load]\npoints = [[280, 90], [400, 300]]", "percentages"),
    ],
)
def test_a_mistake_is_named_before_the_run(extra, message):
    with pytest.raises(InputError) as refusal:
        trial_from(trial_text(extra=extra))
    assert message in str(refusal.value)
