"""The trial file: its sections, and how it is read and checked."""
