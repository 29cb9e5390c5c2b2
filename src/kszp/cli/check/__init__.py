"""`kszp check`: a site's proof, figures and warnings."""

from kszp.cli.check.command import main

__all__ = ["main"]
