import asyncio

import pytest

from hil.status.conduct import ControlStatus
from hil.status.requests import Disarm, EndTrial
from hil.status.snapshot import Farewell
from hil.ui.app import TrialApp, run_screen
from tests.ui.frames import frame
from tests.ui.support import screen, shown, until


async def test_the_instruction_is_withdrawn_when_frames_stop_and_returns_with_them():
    async with screen() as bench:
        await bench.press("n")  # even under a form
        bench.now += 1.6
        await until(lambda: "NO DATA for 2 s" in bench.text)
        assert "72.5" not in bench.text
        assert "96.4" not in bench.text
        assert bench.bells == 1

        await bench.press("escape", "2", "a", "d")
        assert "72.5" not in bench.text
        assert bench.asked == [Disarm()]  # a stalled service would act on it whenever it woke

        await bench.press("1")
        await bench.send(frame())
        assert "RAISE PITCH TO 72.5 %" in bench.text
        assert "NO DATA" not in bench.text


async def test_a_page_that_was_out_of_sight_never_comes_back_with_an_old_instruction():
    async with screen(mode="live") as bench:
        await bench.press("2")
        await bench.send(None)
        await bench.press("1")
        assert "SERVICE LOST" in bench.text
        assert "72.5" not in bench.text
        await bench.press("q")
    assert '--record "a.trial"' in bench.app.return_value


async def test_quitting_a_live_trial_asks_and_can_leave_it_running():
    async with screen(frame(control=ControlStatus("hold")), mode="live") as bench:
        await bench.press("ctrl+c")
        assert "LIVE · End the trial, or leave it running?" in bench.text
        assert "disarms when the last screen closes" in bench.text
        await bench.press("enter", "escape", "q", "l")
    assert bench.asked == []
    assert "hil attach" in bench.app.return_value


@pytest.mark.parametrize(("mode", "keys"), [("live", "qe"), ("simulated", "qe"), ("replay", "q")])
async def test_ending_waits_for_the_farewell(mode, keys):
    async with screen(mode=mode) as bench:
        await bench.press(*keys)
        assert bench.asked == [EndTrial()]
        assert bench.app.return_value is None
        await bench.send(Farewell("Sealed."))
    assert bench.app.return_value == "Sealed."


async def test_shows_progress_until_the_service_is_there():
    progress = ["Starting"]
    app = TrialApp(asyncio.Event().wait, lambda: progress[-1])
    async with app.run_test() as pilot:
        await until(lambda: "Starting" in shown(app))
        progress.append("Compiling [once]")
        await until(lambda: "Compiling [once]" in shown(app))
        await pilot.press("q")
    assert app.return_value == ""


def test_a_failure_to_connect_closes_the_screen_and_is_raised(monkeypatch):
    async def connect():
        raise LookupError("no service")

    run = TrialApp.run
    monkeypatch.setattr(TrialApp, "run", lambda app: run(app, headless=True))
    with pytest.raises(LookupError, match="no service"):
        run_screen(connect, lambda: "")
