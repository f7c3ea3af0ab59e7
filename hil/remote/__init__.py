"""How a screen finds a running service and talks to it: JSON lines over loopback."""
