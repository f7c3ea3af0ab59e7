"""The evidence: an append-only, signed record of a trial."""
