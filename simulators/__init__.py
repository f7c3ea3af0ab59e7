"""The ship as equations (`models`), and those equations put on the wire (`rig`)."""
