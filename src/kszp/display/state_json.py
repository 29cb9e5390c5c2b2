"""The state as a JSON object."""

from typing import Any

from kszp.archive.traces.apps_json import as_rows
from kszp.archive.traces.writer import as_matrix
from kszp.core.state import AppsState, Reason, State
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS
from kszp.site.model import Site


def state_object(state: State, site: Site) -> dict[str, Any]:
    line = {
        "t": state.t,
        "relays": state.relays._asdict(),
        "faults": state.faults,
        "ranges": as_matrix(state.ranges, site),
        "reasons": {relay: _reason_object(reason) for relay, reason in state.reasons.items()},
    }
    if state.apps:
        line["apps"] = apps_object(state.apps)
    return line


def inputs_object(state: State) -> dict[str, bool]:
    """A common input is also true while any numbered one of its kind is."""
    found = {name: bool(value) for name, value in state.inputs._asdict().items()}
    found["track_occupied"] |= any(state.sections)
    found["surge_protector_failed"] |= any(state.surge_protectors)
    found.update(zip(SECTIONS, state.sections, strict=False))
    found.update(zip(SURGE_PROTECTORS, state.surge_protectors, strict=False))
    return found


def tracks_object(state: State) -> dict[str, list[int]]:
    """By the tracks' numbers, from 1."""
    kinds = "trains", "unwatched", "hidden_for_long"
    return {kind: [n + 1 for n in getattr(state, kind)] for kind in kinds}


def apps_object(apps: AppsState) -> dict[str, Any]:
    return apps._asdict() | {"channels": as_rows(apps.channels)}


def _reason_object(reason: Reason) -> dict[str, Any]:
    found: dict[str, Any] = {"rule": reason.rule, "cause": reason.cause, "since_s": reason.since_s}
    if reason.beams:
        found["beams"] = reason.beams
    if reason.scanners:
        found["scanners"] = reason.scanners
    if reason.place_m:
        found |= {"x_m": reason.place_m[0], "y_m": reason.place_m[1], "seen": reason.seen}
    if reason.codes:
        found["codes"] = reason.codes
    return found
