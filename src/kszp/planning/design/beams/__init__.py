"""Finding a layout of beams. `search.py` explains how the other files work together."""
