"""Text, large type, pictures and charts, as rows of terminal cells.

Only glyphs of the WGL4 set are used, which every Windows console font has.
"""
