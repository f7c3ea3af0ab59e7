"""NMEA 0183 over serial lines, TCP and UDP."""
