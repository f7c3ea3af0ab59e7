"""The pages that the number keys turn to."""
