"""The railway around the crossing."""
