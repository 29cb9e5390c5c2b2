"""`kszp commission`: the acceptance of an installed crossing, watched through its terminal."""

from kszp.cli.commission.command import main

__all__ = ["main"]
