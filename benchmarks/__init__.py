"""Measurements that stop by themselves. Run one as `python -m benchmarks.<name>`."""
