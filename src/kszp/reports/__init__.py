"""Pages to print: one HTML file each, with its drawings inside, and no script."""
