import re

import pytest

from hil.cli.init import TEMPLATE
from hil.trial.planning import warnings_of
from hil.trialfile.load import example_names, load_trial
from tests.support import hil, trial_from


def test_the_new_file_is_sound_and_its_targets_can_be_reached(tmp_path):
    path = tmp_path / "new folder" / "Судно.toml"
    assert hil("init", path).status == 0
    assert warnings_of(load_trial(path)) == []


def test_every_optional_line_of_the_template_works_when_its_mark_is_removed():
    text = re.sub(r'^# (?=\[|"|\w+ = )', "", TEMPLATE.read_text(encoding="utf-8"), flags=re.M)
    trial = trial_from(text)
    assert (trial.control.enabled, len(trial.step), warnings_of(trial)) == (True, 5, [])


@pytest.mark.parametrize("name", example_names())
def test_a_copy_of_an_example_is_the_same_ship(name, tmp_path):
    assert hil("init", tmp_path / "ship.toml", "--from", name).status == 0
    assert load_trial(tmp_path / "ship.toml").ship == load_trial(name).ship


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["mine.toml"], "exists"),
        (["."], "is a folder"),
        (["mine.toml/ship.toml"], "cannot write"),
        (["ship.toml", "--from", "trawlr"], 'Did you mean "trawler"?'),
    ],
)
def test_a_refusal_changes_nothing(arguments, why, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text("a day's work")
    outcome = hil("init", *arguments)
    assert (outcome.status, why in outcome.err) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a day's work"]
