"""One engine's load against the step's tolerance band, and where its levers stand."""

from textual.strip import Strip

from hil.status.shaft import ShaftStatus, Target
from hil.status.snapshot import Frame
from hil.ui.drawing.large import large
from hil.ui.drawing.palette import (
    AMBER,
    GREEN,
    GREEN_SHADE,
    GREY_SHADE,
    MUTED,
    RED,
    RULE,
    TEXT,
    ink,
    strong,
)
from hil.ui.drawing.text import BLANK, apart, beside, centred, flowed, middle, row
from hil.ui.drawing.words import UNKNOWN, figure, known
from hil.ui.panels.panel import ShaftPanel

_NUMBER_WIDTH = 38  # of "100.0 %" in the smallest large type


def quantity_of(shaft: ShaftStatus) -> str:
    return shaft.target.quantity if shaft.target else "torque"


def band_of(target: Target) -> tuple[float, float]:
    return target.load_pct - target.tolerance_pct, target.load_pct + target.tolerance_pct


class Load(ShaftPanel):
    period_s = 0.6

    def draw(self, frame: Frame, width: int, height: int) -> list[Strip]:
        shaft = frame.status.shafts[self.shaft.name]
        quantity = quantity_of(shaft)
        load = shaft.power_pct if quantity == "power" else shaft.torque_pct
        standing, colour = _standing(load, shaft.target)
        number = figure(load, 1, "%")
        words = row((f"{quantity.title()} ", MUTED), (f"{number}  {standing}", strong(colour)))
        if height >= 11:
            facts = flowed(self._facts(shaft), width, "   ")[:2]
            sign = large([number if known(load) else "--"], width, min(height - 8, 7), colour)
            scale = [BLANK, *_gauge(load, shaft.target, colour, width, 2), BLANK]
            rest = [centred(line, width) for line in facts]
            return [centred(words, width), *middle(sign + scale + rest, height - 1)]
        if height >= 5 and width >= 2 * _NUMBER_WIDTH - 4:
            room = width - _NUMBER_WIDTH - 2
            sign = large([number if known(load) else "--"], _NUMBER_WIDTH, 4, colour)
            top = beside(
                sign, _NUMBER_WIDTH + 2, [words, *_gauge(load, shaft.target, colour, room, 2)]
            )
            return top + [centred(line, width) for line in flowed(self._facts(shaft), width)]
        gauge = _gauge(load, shaft.target, colour, width, 2 if height >= 5 else 1)
        if height == 2:
            facts = flowed(self._facts(shaft), width - words.cell_length - 2)
            return [apart(words, facts[0], width) if width >= 60 else words, *gauge]
        return [words, *gauge, *flowed(self._facts(shaft), width)]

    def _facts(self, shaft: ShaftStatus) -> list[Strip]:
        facts = {"Pitch": shaft.pitch_indicated or UNKNOWN} if self.shaft.controllable else {}
        facts["Engine"] = figure(shaft.engine_rpm, 0, "rpm")
        if quantity_of(shaft) == "power":
            facts["Torque"] = figure(shaft.torque_pct, 0, "%")
        else:
            facts["Power"] = figure(shaft.power_pct, 0, "%")
        facts["Shaft"] = figure(shaft.shaft_torque_knm, 1, "kNm")
        return [row((f"{name} ", MUTED), value) for name, value in facts.items()]


def _standing(load: float | None, target: Target | None) -> tuple[str, str]:
    if not known(load):
        return "", MUTED
    if not target:
        return "no target", TEXT
    low, high = band_of(target)
    astern = ", astern" if target.astern else ""
    if low <= load <= high:
        return f"IN BAND{astern}", GREEN
    return (f"LOW{astern}", AMBER) if load < low else (f"HIGH{astern}", RED)


def _gauge(
    load: float | None, target: Target | None, colour: str, width: int, thickness: int
) -> list[Strip]:
    """The band takes the middle third. A thin gauge carries its numbers, a thick one has a scale."""
    low, high = band_of(target) if target else (0.0, 100.0)
    start, end = (width // 3, width - 1 - width // 3) if target else (2, width * 4 // 5)
    track, band = (
        ink(RULE, GREY_SHADE),
        ink(GREEN, GREEN_SHADE) if target else ink(MUTED, GREY_SHADE),
    )
    cells = [(" ", band if start <= at <= end else track) for at in range(width)]
    cells[start], cells[end] = ("│", band), ("│", band)
    scale = [(" ", ink(MUTED))] * width
    below, above = f"{low:g}", f"{high:g}"
    numbers = [(start - len(below), below), (end + 1, above)]
    if thickness > 1 and target:
        numbers.append(
            ((start + end + 1 - len(f"{target.load_pct:g}")) // 2, f"{target.load_pct:g}")
        )
    for place, text in numbers:
        for at, digit in enumerate(text, place):
            if 0 <= at < width and thickness > 1:
                scale[at] = digit, ink(MUTED)
            elif 0 <= at < width:
                cells[at] = digit, ink(MUTED, GREY_SHADE)
    if known(load):
        at = round(start + (load - low) / max(high - low, 1e-9) * (end - start))
        pointer = "◄" if at < 0 else "►" if at >= width else "█"
        cells[min(max(at, 0), width - 1)] = pointer, ink(colour, GREY_SHADE)
    rows = [row(*cells).simplify()] * thickness
    return [*rows, row(*scale).simplify()] if thickness > 1 else rows
