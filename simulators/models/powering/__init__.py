"""The power that a ship needs at sea: her hull, the weather, a kite, and the fuel burnt."""
