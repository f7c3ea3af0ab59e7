"""What the surveyor reads."""
