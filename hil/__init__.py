"""A hardware-in-the-loop controller for shipyard mooring trials."""
