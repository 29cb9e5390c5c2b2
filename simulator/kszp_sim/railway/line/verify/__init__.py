"""The maintenance procedures, on a line with no trains."""
