"""A propeller's thrust and torque at any rpm, pitch and inflow."""
