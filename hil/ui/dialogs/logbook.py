"""What the operator enters in the record, under their own name."""

from hil.status.conduct import StepStatus
from hil.status.requests import (
    AddManualReading,
    AddNote,
    CorrectManualReading,
    GiveVerdict,
    TakeTorqueZero,
)
from hil.ui.dialogs.fields import Choice, Mistake, Number, Words
from hil.ui.dialogs.form import Form
from hil.ui.view import View


def operator(view: View) -> Form:
    name = Words("Your name", view.operator)

    def remember() -> None:
        view.operator = name.text

    return Form(view, "Operator", [name], remember, "It goes in the record with what you do.")


def note(view: View) -> Form:
    text = Words("Note")
    return Form(view, "Note", [text], lambda: AddNote(text.text), signed=True)


def reading(view: View) -> Form:
    name = Words("What was read", suggestions=_reading_names(view))
    value, unit = Number("Value"), Words("Unit", optional=True)
    return Form(
        view,
        "Manual reading",
        [name, value, unit],
        lambda: AddManualReading(name.text, value.number, unit.text),
        "Any name will do. The protocol works out fuel and NOx from these (→ completes a name): "
        f"{', '.join(_protocol_names(view.shaft.name))}.",
        signed=True,
    )


def correction(view: View) -> Form:
    name = Words("What was read", suggestions=_reading_names(view))
    value, reason = Number("Right value"), Words("Reason")
    return Form(
        view,
        "Correct a manual reading",
        [name, value, reason],
        lambda: CorrectManualReading(name.text, value.number, reason.text),
        "Replaces the latest reading of this name. The old value stays in the record.",
        signed=True,
    )


def zero(view: View) -> Form:
    shaft = Choice("Shaft line", [shaft.name for shaft in view.setup.shafts], view.shaft_index)
    return Form(
        view,
        "Torque zero",
        [shaft],
        lambda: TakeTorqueZero(shaft.text),
        "Records what the torque meter reads with the shaft stopped.",
        signed=True,
    )


def verdict(view: View, step: StepStatus) -> Form:
    outcome = Choice("Verdict", ["choose with ← →", "PASS", "FAIL"])
    remark = Words("Remark", optional=True)

    def request() -> GiveVerdict:
        if not outcome.index:
            raise Mistake(outcome, "Choose PASS or FAIL with the left and right arrows.")
        return GiveVerdict(outcome.text == "PASS", remark.text)

    return Form(view, step.name, [outcome, remark], request, step.prompt, signed=True)


def _protocol_names(shaft: str) -> list[str]:
    own = [f"{shaft}.{name}" for name in ("fuel_flow", "nox_flow", "coolant_temperature")]
    return [*own, "air.temperature", "air.pressure"]


def _reading_names(view: View) -> list[str]:
    standard = [name for shaft in view.setup.shafts for name in _protocol_names(shaft.name)]
    return [*view.readings_entered, *standard]
