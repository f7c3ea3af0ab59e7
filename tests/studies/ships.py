"""Trial files for the studies' tests."""

from hil.trialfile.load import EXAMPLES
from tests.support import hil, trial_text

TRAWLER_HULL = """
[hull]
length_m = 50
breadth_m = 11
draught_m = 4.8
service_speed_kn = 12
"""

TWO_GENSETS = """
[[genset]]
name = "dg1"
rated_power_kw = 200

[[genset]]
name = "dg2"
rated_power_kw = 200
"""


def example(name, *replacements, extra=""):
    text = (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new)
    return text + extra


def trawler(*replacements, extra=""):
    """The reference ship, with no more than a user would readily know of her."""
    return trial_text(*replacements, extra=TRAWLER_HULL + extra)


def study(name, text, folder, *options):
    path = folder / "ship.toml"
    path.write_text(text, encoding="utf-8")
    return hil("study", name, path, *options)


def assumed(result):
    return {item["key"]: item["value"] for item in result["assumed"]}


def assert_refused(outcome, *words):
    assert (outcome.status, outcome.out) == (2, "")
    for word in words:
        assert word in outcome.err
