"""Where each sentence keeps what. Places count from 0, after the sentence's name."""

from collections.abc import Mapping
from typing import NamedTuple


class Datum(NamedTuple):
    place: int
    unit: str | None
    status: int | None = None  # the place of the A (valid) or V (void) that covers it
    letter: tuple[int, str] | None = None  # a place, and the letter that it must hold
    reference: str | None = None
    direction: str | None = None


class Layout(NamedTuple):
    blank: str  # the sentence with nothing to say
    data: Mapping[str, Datum]
    selectors: Mapping[str, int] = {}  # keys that tell one instrument or layer from another


SENTENCES = {
    "VDR": Layout(
        ",T,,M,,N",
        {
            "set": Datum(0, "deg", None, (1, "T"), "true", "toward"),
            "set_magnetic": Datum(2, "deg", None, (3, "M"), "magnetic", "toward"),
            "drift": Datum(4, "kn", None, (5, "N")),
        },
    ),
    "CUR": Layout(
        "A,0,1,,,T,,,,T,B",
        {
            "set": Datum(4, "deg", 0, (5, "T"), "true", "toward"),
            "set_relative": Datum(4, "deg", 0, (5, "R"), "bow", "toward"),
            "drift": Datum(6, "kn", 0),
        },
        {"layer": 2},
    ),
    "VBW": Layout(
        ",,A,,,A",
        {
            "water_along": Datum(0, "kn", 2),
            "water_across": Datum(1, "kn", 2),
            "ground_along": Datum(3, "kn", 5),
            "ground_across": Datum(4, "kn", 5),
        },
    ),
    # The km/h that follows the knots is often a dummy zero, so it is never read.
    "VHW": Layout(",T,,M,,N,,K", {"speed": Datum(4, "kn", None, (5, "N"))}),
    "HDT": Layout(",T", {"heading": Datum(0, "deg", None, (1, "T"), "true")}),
    "HDM": Layout(",M", {"heading": Datum(0, "deg", None, (1, "M"), "magnetic")}),
    "RPM": Layout(
        "S,1,,,A", {"rpm": Datum(2, "rpm", 4), "pitch": Datum(3, "%", 4)}, {"of": 0, "number": 1}
    ),
    # One group of type, value, unit and name. A sentence may hold several.
    "XDR": Layout("G,,,", {"value": Datum(1, None)}, {"name": 3}),
    "PNORC": Layout(
        ",,1,,,,,,,C,,,,,,,,",
        {
            "east": Datum(3, "m/s"),
            "north": Datum(4, "m/s"),
            "drift": Datum(7, "m/s"),
            "set": Datum(8, "deg", direction="toward"),
        },
        {"cell": 2},
    ),
}
XDR_GROUP = 4
# By transducer type and unit letter.
XDR_UNITS = {("P", "P"): "Pa", ("P", "B"): "bar", ("T", "R"): "rpm", ("U", "V"): "V"}

NORTEK_NO_VALUE = (-9.0, -99.0, -999.0, -32.77, -32.767, -32.768)
