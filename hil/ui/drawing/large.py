"""Type that can be read from across the control room."""

from collections.abc import Sequence
from functools import cache, lru_cache

from textual.strip import Strip

from hil.ui.drawing.font import HEIGHT, LETTERS
from hil.ui.drawing.text import centred, row

_HALF_BLOCKS = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def large(wordings: Sequence[str], width: int, height: int, colour: str) -> list[Strip]:
    """The largest type that any wording fits in, and the first that does. Empty if none."""
    for scale in range(2 * height // HEIGHT, 0, -1):
        for wording in wordings:
            lines = _set(wording.upper(), scale)
            if lines and len(lines[0]) <= width:
                return [centred(row((line, colour)), width) for line in lines]
    return []


@lru_cache(maxsize=256)
def _set(text: str, scale: int) -> list[str]:
    if not text or not LETTERS.keys() >= set(text):
        return []
    letters = [_enlarged(letter, scale) for letter in text]
    pixels = [("." * scale).join(parts) for parts in zip(*letters, strict=True)]
    if len(pixels) % 2:
        pixels.insert(0, "." * len(pixels[0]))
    return [
        "".join(_HALF_BLOCKS[top + bottom] for top, bottom in zip(upper, lower, strict=True))
        for upper, lower in zip(pixels[::2], pixels[1::2], strict=True)
    ]


@cache
def _enlarged(name: str, scale: int) -> list[str]:
    """Fills the notches of every diagonal, as teletext did, so that curves come out round."""
    letter = LETTERS[name]
    inked = {(x, y) for y, line in enumerate(letter) for x, dot in enumerate(line) if dot == "#"}

    def is_inked(column: int, line: int) -> bool:
        (x, right), (y, down) = divmod(column, scale), divmod(line, scale)
        return (x, y) in inked or any(
            {(x + dx, y), (x, y + dy)} <= inked
            and (x + dx, y + dy) not in inked
            and from_side + from_end < scale - 1
            for dx, from_side in ((-1, right), (1, scale - 1 - right))
            for dy, from_end in ((-1, down), (1, scale - 1 - down))
        )

    return [
        "".join(".#"[is_inked(column, line)] for column in range(scale * len(letter[0])))
        for line in range(scale * HEIGHT)
    ]
