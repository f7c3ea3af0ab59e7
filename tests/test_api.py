import numpy as np
import pytest

from hil import api
from tests.support import YARD_214, hil


def test_a_script_reads_what_was_recorded(tmp_path):
    record = tmp_path / "a.trial"
    run = hil(
        "run",
        YARD_214,
        "--simulate",
        "--json",
        "--speed",
        "max",
        "--duration",
        0.2,
        "--record",
        record,
    )
    seconds, values = api.read_channels(str(record), ["main.pitch"])["main.pitch"]
    assert (seconds[-1], values[-1]) == (0.2, run.json["channels"]["main.pitch"]["value"])
    assert np.all(np.diff(seconds) > 0)
    assert api.is_intact(record)
    with pytest.raises(api.InputError):
        api.read_channels(tmp_path / "absent.trial", [])
