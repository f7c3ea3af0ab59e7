"""The colours. Each keeps its meaning on every page, and survives a 256-colour terminal."""

from functools import cache

from rich.style import Style

BACKGROUND = "#0e141b"
RULE = "#3a4450"
FAINT = "#59636e"
TEXT = "#e8eaec"
MUTED = "#939ca6"
GREEN = "#5fd787"  # as it should be
AMBER = "#ffb454"  # do something
RED = "#ff6b6b"  # wrong
BLUE = "#5fc3ff"  # water, and what is yet to come
VIOLET = "#c3a1ff"  # not a real ship

# Shades lie behind lines and text.
GREY_SHADE = "#262b31"
GREEN_SHADE = "#113024"
AMBER_SHADE = "#4d3a12"
RED_SHADE = "#521f24"
BLUE_SHADE = "#1b4468"
SHADES = frozenset({BACKGROUND, GREY_SHADE, GREEN_SHADE, AMBER_SHADE, RED_SHADE, BLUE_SHADE})


@cache
def ink(colour: str, on: str | None = None, *, bold: bool = False) -> Style:
    return Style(color=colour, bgcolor=on, bold=bold or None)


def strong(colour: str = TEXT) -> Style:
    return ink(colour, bold=True)


def badge(colour: str) -> Style:
    return ink(BACKGROUND, colour, bold=True)
