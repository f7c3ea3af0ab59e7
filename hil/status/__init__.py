"""All that the trial tells the screen, the record and scripts, and all that it can be asked.

The field names are the JSON keys that users' scripts and stored records rely on: add
fields, with defaults; never rename or remove one. An unknown value is None.
"""
