"""Finds wiring mistakes before the trial, and while it runs."""
