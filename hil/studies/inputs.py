"""The keys of each `[study.<name>]` table."""

from hil.studies.berth.inputs import BerthInputs
from hil.studies.kite.inputs import KiteInputs
from hil.studies.take_home.inputs import TakeHomeInputs
from hil.studies.turning.inputs import TurningInputs
from simulators.models.spec import Spec

STUDY_INPUTS: dict[str, type[Spec]] = {
    "berth": BerthInputs,
    "take_home": TakeHomeInputs,
    "kite": KiteInputs,
    "turning": TurningInputs,
}
