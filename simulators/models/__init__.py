"""The ship as data and equations: pure, SI, with copyable state."""
