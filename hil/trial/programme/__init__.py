"""The programme: its steps, how each is conducted, and their verdicts."""

from hil.trial.programme.programme import Programme

__all__ = ["Programme"]
