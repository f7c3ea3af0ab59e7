"""A dry run: the simulated ship, on the trial file's own wires."""

from hil.service.dryrun.run import DryRun

__all__ = ["DryRun"]
