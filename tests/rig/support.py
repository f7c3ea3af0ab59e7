SLACK = {"kind": "course", "points": ((0, 0, 0),), "turbulence": 0}
AS_MODELLED = {
    **dict.fromkeys(("level", "slope", "response"), 1),
    **dict.fromkeys(("astern", "abeam", "backlash", "indicator_offset", "dynamics_pct"), 0),
}
FIXED_PITCH = (
    ('kind = "cpp"', 'kind = "fpp"'),
    ("min_pitch_ratio = -0.7", ""),
    ("max_pitch_ratio = 1.1", ""),
)
POWER_PLANT = """
[[genset]]
name = "DG1"
rated_power_kw = 300

[[genset]]
name = "DG2"
rated_power_kw = 300

[[thruster]]
name = "bow"
rated_power_kw = 100
"""
