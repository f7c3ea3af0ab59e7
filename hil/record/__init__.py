"""The evidence: one SQLite file of chained, signed entries. See docs/record-format.md."""
