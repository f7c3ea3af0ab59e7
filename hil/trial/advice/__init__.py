"""From an estimate and a target to one instruction that a person can follow."""
