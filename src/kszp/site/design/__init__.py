"""Finding a layout: where posts may stand, what a layout is worth, and the search."""
