"""The decisions of a trial. All of it is synchronous, and time is an argument."""
