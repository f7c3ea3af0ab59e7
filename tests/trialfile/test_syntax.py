"""The trial file as Notepad saves it and as people type it."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.errors import InputError
from hil.trialfile.load import load_trial
from hil.trialfile.syntax import parse_toml
from tests.support import trial_text

TEXT = trial_text(("Yard no. 214", "Заказ 214"))


def loaded(folder, content):
    (folder / "trial.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_trial(folder / "trial.toml").model_dump()


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" = ", "\N{NO-BREAK SPACE}= "),
        TEXT + "\x1a",
    ],
    ids=range(6),
)
def test_however_it_was_saved_it_loads_the_same(tmp_path, content):
    assert loaded(tmp_path, content) == loaded(tmp_path, TEXT)


def test_a_code_page_in_a_comment_does_no_harm(tmp_path):
    content = trial_text(extra="# 40° true").encode("cp1252")
    assert loaded(tmp_path, content) == loaded(tmp_path, trial_text())


def test_a_code_page_in_a_name_is_refused_rather_than_guessed(tmp_path):
    with pytest.raises(InputError, match=r"line 5: .*Encoding: UTF-8"):
        loaded(tmp_path, TEXT.encode("cp1251"))


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("diameter_m = 2,9", "decimal comma"),
        ("torque = { address = 2, scale = 0,1, unit = 'rpm' }", "decimal comma"),
        ("rated_power_kw = 1,620", "decimal comma"),
        ("name = “main”", "curly quotes"),
        ("min_pitch_ratio = −0.7", "plain hyphen"),
        ('table = "C:\\logs\\kq.csv"', "single quotes"),
        ('table = "data\\tide.csv"', "single quotes"),
        ("astern = True", "small letters"),
        ("scale = .5", "zero before the point"),
        ("heading_deg = 040", "leading zero"),
        ("diameter_m = 2.9 m", "no unit"),
        ("rated_power_kw = 1 620", "no unit or space"),
        ("name = main", "in quotes"),
        ("start = 01.03.2026", "2026-03-01"),
        ("rated_rpm: 400", "equals sign"),
        ("format = 1", "given twice"),
    ],
)
def test_a_slip_of_typing_is_named_with_its_line_and_mend(line, mend):
    with pytest.raises(InputError, match=rf"(?s)trial\.toml, line 2: .*\n.*{mend}"):
        parse_toml(f"format = 1\n{line}\n", "trial.toml")


def test_every_decimal_comma_is_named_at_once():
    with pytest.raises(InputError, match="So have lines 3, 5"):
        parse_toml('a = 1,5\nb = "x = 1,5"\nc = 2,5\nd = [1,2]\ne = 3,5 # 1,5\n', "trial.toml")


@pytest.mark.parametrize(
    ("content", "message"),
    [("#" * 1_000_001, "over the limit"), ("a = " + "[" * 5000, "nested too deeply")],
    ids=["large", "deep"],
)
def test_a_file_past_a_limit_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, content)


@settings(max_examples=60)
@given(st.integers(0, len(TEXT)), st.text("[]{}=,.\"'\\#\n 0e-é\0", max_size=4))
def test_damage_gives_a_table_or_a_plain_refusal(at, piece):
    with suppress(InputError):
        assert isinstance(parse_toml(TEXT[:at] + piece + TEXT[at + 1 :], "trial.toml"), dict)
