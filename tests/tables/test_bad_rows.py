"""Nothing is dropped in silence, and one bad cell or row costs no other."""

import pytest

from drivers.errors import InputError
from tests.tables.saving import play

HEADER = "time,main.shaft_torque,main.shaft_rpm\n"
TORQUE = "main.shaft_torque"


def log_with(row):
    return f"{HEADER}0,70,200\n1,71,200\n{row}\n3,73,200\n4,74,200\n"


@pytest.mark.parametrize(
    "cell", ["n/a", "#DIV/0!", "NaN", "inf", "ca. 72", "72000", "7_2", "7 2", "1.2.3", "7²", '"72']
)
def test_a_bad_cell_gives_a_bad_reading(tmp_path, cell):
    played = play(tmp_path, log_with(f"2,{cell},200"))
    assert played.values(TORQUE) == [70, 71, "bad", 73, 74]
    assert played.values("main.shaft_rpm") == [200] * 5
    assert "1 row (line 4; " in played.notes


def test_a_blank_cell_gives_no_reading(tmp_path):
    played = play(tmp_path, log_with("2, ,200"))
    assert (played.times, played.values(TORQUE)) == ([0, 1, 2, 3, 4], [70, 71, 73, 74])


def test_a_number_in_another_unit_than_its_column_s_is_bad(tmp_path):
    assert play(tmp_path, log_with("2,72 Nm,200")).values(TORQUE)[2] == "bad"


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Total,288,800", "the time cannot be read"),
        (",72,200", "the time cannot be read"),
        ("2,7", "fewer cells than headings"),
        ("2,72,5,200", "more cells than headings"),
        ("0.5,72,200", "the time goes backwards"),
        ("2000,72,200", "the time jumps ahead"),
        (HEADER.strip(), "the headings again"),
    ],
)
def test_a_bad_row_is_left_out_and_named(tmp_path, row, fault):
    played = play(tmp_path, log_with(row))
    assert (played.times, played.values(TORQUE)) == ([0, 1, 3, 4], [70, 71, 73, 74])
    assert played.notes.count("1 row (line 4") == 1
    assert fault in played.notes


def test_a_second_log_with_other_columns_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 4: other headings begin here"):
        play(tmp_path, log_with("time,main.shaft_rpm,main.shaft_torque"))


def test_a_clock_set_back_is_counted(tmp_path):
    times = [*range(10), *range(4, 14)]
    played = play(tmp_path, HEADER + "".join(f"{time},70,200\n" for time in times))
    assert played.times == list(range(14))
    assert "5 rows (lines 12-16): the time goes backwards" in played.notes


def test_rows_that_share_a_time_make_one_batch(tmp_path):
    played = play(tmp_path, f"{HEADER}0,70,\n0,,200\n1,71,200\n1,72,\n")
    assert [len(batch.readings) for batch in played.batches] == [2, 2]
    assert played.values(TORQUE) == [70, 72]
    assert "1 row (line 5): the same time and channel" in played.notes


def test_many_bad_rows_are_all_counted_in_a_short_note(tmp_path):
    rows = "".join(f"{n},{'x' if n % 2 else 70},200\n" for n in range(4000))
    notes = play(tmp_path, HEADER + rows).notes
    assert "2000 rows (line 3, line 5," in notes
    assert len(notes) < 1000


def test_rows_saved_without_their_empty_ends_are_filled_out(tmp_path):
    played = play(tmp_path, HEADER + "0,70,200\n" + "".join(f"{n},70\n" for n in range(1, 9)))
    assert played.values(TORQUE) == [70] * 9
    assert "many rows are short" in played.notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (HEADER, "no rows of data"),
        (HEADER + "0,70,5,200,1\n", "decimal commas need semicolons"),
        ("main.shaft_torque,main.shaft_rpm\n70,200\n", 'no "time" column'),
        ("time,Moment,Drehzahl\n0,70,200\n", r'"Moment", "Drehzahl"\..*\[log\.channels\]'),
        ("time,main.shaft_torque [kW]\n0,70\n", '"kW" is no unit of this channel'),
        (f"{HEADER}s,furlongs,rpm\n0,70,200\n", '"furlongs" is no unit of this channel'),
        ("time,main.pitch,MAIN.PITCH\n0,0.7,0.8\n", "columns 2 .* and 3 .* could both be"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old or password-protected Excel"),
        (b"PK\x03\x04 and no more", "not an XLSX workbook"),
        (bytes(range(256)) * 9, "not a CSV, TSV or XLSX"),
    ],
)
def test_a_log_that_cannot_be_used_is_refused_with_the_reason(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"(?s)log\.csv.*{message}"):
        play(tmp_path, content)


def test_a_misspelt_heading_is_pointed_out(tmp_path):
    played = play(tmp_path, "time,main.shaft_torqe,main.shaft_rpm\n0,70,200\n")
    assert f'Did you mean "{TORQUE}"?' in played.notes
