"""A simulated ship on the wire, with noise, faults and scenarios."""
