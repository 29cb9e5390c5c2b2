"""The core's three state machines: in service or not, the ranges' mode, and the APPS link.

The tables say which moves exist. When to make them is decided by the module that owns the machine.
A move that is not listed raises an error, which stops the controller and so releases the relays.
"""

from collections.abc import Callable
from typing import ClassVar

from transitions import Machine

from kszp.core.checkpointing import Checkpointed, kept

Table = list[tuple[str, list[str], str]]
Trigger = Callable[[], bool]  # the machine supplies these


class StateMachine(Checkpointed):
    KEPT = kept("state")

    TABLE: ClassVar[Table]  # trigger, from, to. It starts in the first state named.
    state: str

    def __init__(self) -> None:
        states = list(dict.fromkeys(s for _, sources, to in self.TABLE for s in (*sources, to)))
        Machine(
            self,
            states=states,
            transitions=[{"trigger": name, "source": a, "dest": b} for name, a, b in self.TABLE],
            initial=states[0],
            auto_transitions=False,
        )


class Service(StateMachine):
    """Starting, in service or faulty. While starting, every relay stays released (V6, O13)."""

    TABLE: ClassVar[Table] = [
        ("start", ["starting"], "in_service"),
        ("fail", ["in_service"], "fault"),
        ("recover", ["fault"], "in_service"),
    ]

    start: Trigger
    fail: Trigger
    recover: Trigger


class RangeMode(StateMachine):
    """Who sets the beams' ranges. `forced` and `automatic` are the setup modes (B2, B4)."""

    TABLE: ClassVar[Table] = [
        ("force", ["standard", "forced", "automatic"], "forced"),
        ("automate", ["standard", "forced", "automatic"], "automatic"),
        ("end_setup", ["forced", "automatic"], "standard"),
    ]

    force: Trigger
    automate: Trigger
    end_setup: Trigger


class LinkPhase(StateMachine):
    """The link to APPS. During a `changeover` its last inputs are kept (A3)."""

    TABLE: ClassVar[Table] = [
        ("find", ["starting", "changeover", "down"], "up"),
        ("lose", ["up"], "changeover"),
        ("give_up", ["starting", "changeover"], "down"),
    ]

    find: Trigger
    lose: Trigger
    give_up: Trigger
