"""Surge, sway and yaw in deep, calm water, by the MMG method (Yasukawa and Yoshimura 2015).

The origin is midships. x points forward and y to starboard; yaw and rudder angle are positive
in a turn to starboard.
"""
