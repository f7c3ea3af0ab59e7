"""Fits a ship's model to what she was seen to do."""
