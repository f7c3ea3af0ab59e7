"""What to do with one shaft line's levers, in the largest type that fits, and why."""

import re

from textual.strip import Strip

from hil.status.shaft import Advice
from hil.status.snapshot import Frame
from hil.ui.drawing.large import large
from hil.ui.drawing.palette import AMBER, GREEN, MUTED, RED, badge
from hil.ui.drawing.text import BLANK, centred, middle, wrapped
from hil.ui.panels.panel import ShaftPanel

_ARROWS = {1: "▲ ", 0: "", -1: "▼ "}
_SMALLEST = 4  # rows of large type


def advice_colour(advice: Advice) -> str:
    return {"hold": GREEN, "none": MUTED}.get(advice.action, AMBER)


class Instruction(ShaftPanel):
    def draw(self, frame: Frame, width: int, height: int) -> list[Strip]:
        advice = frame.status.shafts[self.shaft.name].advice
        lead, wordings = _large_words(advice)
        colour = advice_colour(advice)
        return self._sign(advice.instruction, lead, wordings, advice.reason, colour)

    def draw_without_data(self, width: int, height: int) -> list[Strip]:
        if not self.view.lost:
            return super().draw_without_data(width, height)
        reason = "Nothing comes from the service. Watch the ship's own instruments."
        return self._sign("NO DATA, NO ADVICE", "", ["NO DATA", "LOST"], reason, RED)

    def _sign(
        self, instruction: str, lead: str, wordings: list[str], reason: str, colour: str
    ) -> list[Strip]:
        width, height = self.size
        look = badge(colour)
        banner = [
            centred(line, width, look) for line in wrapped(self.label + instruction, width, look)
        ]
        room = height - len(banner)
        type_rows = room - (2 if room > _SMALLEST + 1 else 1)  # the rest is for the reason
        above = large([lead], width, _SMALLEST, colour) if type_rows >= 13 else []
        spacing = [BLANK] if above else []
        most = min(type_rows - len(above) - 2 * len(spacing), 14)
        sign = above + spacing + large(wordings, width, most, colour)
        # Half a row of air is built into the smallest type; the larger ones need a whole row.
        air = [BLANK] if sign and type_rows - len(sign) > 0 and len(sign) > _SMALLEST else []
        why = wrapped(reason, width, most=room - len(sign) - len(air))
        return banner + middle(sign + air + [centred(line, width) for line in why], room)


def _large_words(advice: Advice) -> tuple[str, list[str]]:
    """The words that lead up to the setting, and the setting from its longest form down."""
    if advice.action == "none":
        return "", ["NO ADVICE", "NONE", "--"]
    if advice.action == "hold":
        return "", ["HOLD"]
    arrow = _ARROWS[advice.direction]
    number = "".join(re.findall(r"-?\d[\d.]*", advice.setting)[:1])
    lead = advice.instruction.partition(advice.setting)[0].strip() if advice.setting else ""
    return lead, [arrow + advice.setting, arrow + number, arrow.strip() + number, number]
