"""`kszp campaign`: many seeded scenarios, judged against the simulator's truth."""

from kszp.cli.campaign.command import main

__all__ = ["main"]
