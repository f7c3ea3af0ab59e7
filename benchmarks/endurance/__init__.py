"""Long trials with many faults: does anything grow, and is advice ever given on stale data?"""
