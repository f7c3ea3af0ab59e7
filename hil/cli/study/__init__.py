"""`hil study`: one module for each planning question."""

COMMANDS = {
    "berth": "Which berth, heading and hour meet the least current?",
    "crash-stop": "How long and how far does the ship take to stop?",
    "take-home": "Can the shaft machine and the gensets bring the ship home?",
    "kite": "How much fuel and NOx would a towing kite save?",
    "turning": "How does the ship turn, and do her thrusters trip the generators?",
}
