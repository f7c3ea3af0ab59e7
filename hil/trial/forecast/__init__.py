"""What happens next: the plant, run ahead from the ship's present state."""
