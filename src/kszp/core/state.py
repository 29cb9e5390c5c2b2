"""All that the core ever says: after each scan, the relays, their reasons and the events.

A relay *signals* when it is not in its resting position. The English words in a `Reason` and an
`Event` are stored codes, and not text for people: see `phrase.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from kszp.core.phrase import Phrase
from kszp.core.scan import AppsChannel, Inputs


class Relays(NamedTuple):
    """True is energised, and for `M` pulsing. The default is all released."""

    PT: bool = False
    T: bool = False
    B: bool = False
    KI: bool = False
    SSP: bool = False
    KzP: bool = False
    PO: bool = False
    RVG: bool = False
    RVG1: bool = False
    KDzL: bool = False
    VO: bool = False
    M: bool = False


AT_REST = Relays(PT=True, T=True, B=True, KI=True, SSP=True, KzP=True, PO=True)


@dataclass(frozen=True, slots=True)
class Reason:
    """Why a relay began to signal."""

    rule: str
    cause: str
    since_s: float | None = None  # None: since before start-up
    beams: tuple[tuple[int, int], ...] = ()  # transmitter and receiver addresses
    place_m: tuple[float, float] | None = None  # a spot that a vehicle may be covering
    seen: bool = True  # False: some of the beams are unknown, so it is only "not proved clear"
    codes: tuple[str, ...] = ()
    scanners: tuple[str, ...] = ()  # by name: those that see it, or that the reason is about


@dataclass(frozen=True, slots=True)
class Event:
    """One entry for the journal."""

    kind: Literal["relay", "input", "fault", "mode", "command", "train", "range", "apps"]
    subject: str
    what: str
    reason: Reason | None = None


class AppsState(NamedTuple):
    link: str  # starting, up, changeover or down
    channels: tuple[AppsChannel, ...]
    remarks: tuple[str, ...]  # what APPS says that is worth showing, and is no fault


class State(NamedTuple):
    """The result of one scan. Sets of beams and of spots have one bit for each."""

    t: float
    mode: str  # starting, in_service, setup or fault
    relays: Relays
    reasons: Mapping[str, Reason]  # for each relay that is not at rest
    faults: tuple[str, ...]
    ranges: tuple[int, ...]
    inputs: Inputs  # as taken under rule F4: every one true or false
    blocked_beams: int
    unknown_beams: int
    present_spots: int
    stationary_spots: int
    trains: tuple[int, ...]  # indices of the tracks that have one
    events: tuple[Event, ...] = ()  # what happened in this scan
    apps: AppsState | None = None
    unwatched: tuple[int, ...] = ()  # the tracks that another track's train hides (V5)
    hidden_for_long: tuple[int, ...] = ()  # the tracks hidden for longer than the site's limit
    sections: tuple[bool, ...] = ()  # the tracks' own, as taken under rule F4
    surge_protectors: tuple[bool, ...] = ()
    KF: bool = True  # energised (O15). It is no part of `Relays`, whose shape programs rely on
    proof_relay: str | None = None  # whose turn it is, while a proof test runs (F8)


def relay_event(name: str, reason: Reason | None) -> Event:
    """A relay has begun to signal for this reason, or with no reason has come to rest."""
    return Event("relay", name, "signals" if reason else "at rest", reason)


def track_event(track: int, what: str) -> Event:
    """`track` counts from 0 here, and from 1 in the journal."""
    return Event("train", Phrase("track {}", track + 1), what)
