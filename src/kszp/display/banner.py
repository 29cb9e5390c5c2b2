"""The state of the crossing in two lines, for the top of the terminal and of the console."""

from kszp.core import proof_test
from kszp.core.state import Reason, State
from kszp.display.events import fault_text, noun, reason_text
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS, RELAY_NAMES
from kszp.messages.language import Language
from kszp.messages.text import Text, joined, tr, verbatim

_OBSTACLE_RELAYS = "T", "PT", "SSP", "KzP"  # the gravest first
_HOW_PLACES_ARE_MEANT = tr(
    "Tracks are numbered from the left of the plan. Right and left are as seen by a driver who "
    "crosses the plan from left to right, so the right lane is the lower one. No lane is named "
    "if the sensors can't tell. The coordinates are only one of the places that they allow."
)


def headline(
    language: Language, state: State, unproved_spots: int, place: Text | None = None
) -> tuple[str, str, str]:
    """How grave it is, what is going on, and a second line that says where or why.

    `place` is where the obstacle of `obstacle_relay` is now, if it is still there.
    """

    def said(
        grade: str, what: Text, why: Text, with_no_beams: Text | None = None
    ) -> tuple[str, str, str]:
        why = why if state.ranges else with_no_beams or why
        return grade, what.to(language), why.to(language)

    if state.mode == "starting":
        return said(
            "warning",
            tr("Starting: every relay is released"),
            tr("No relay picks until the sensors and modules have been checked"),
        )
    if relay := obstacle_relay(state):
        reason = state.reasons[relay]
        title = verbatim("{}: {}").format(RELAY_MEANINGS[relay].to(language).upper(), _what(reason))
        grade = "alarm" if relay == "T" else "warning"
        return said(grade, title, _where(relay, reason, state.t, place))
    if state.proof_relay:
        return said(
            "warning",
            tr("Proof test: relay {}").format(RELAY_NAMES[state.proof_relay]),
            tr("Each relay signals in turn. Switching the detector on ends the test"),
        )
    if state.inputs.switched_off:
        return said("warning", tr("Switched off"), tr("The signalling ignores the detector"))
    if state.present_spots and not state.present_spots & ~unproved_spots:
        return said(
            "warning",
            tr("Not proved clear"),
            tr("Beams that can't be read count as blocked"),
            tr("What no scanner can see counts as blocked"),
        )
    if "KI" in state.reasons and state.faults:
        return "warning", tr("Fault").to(language), fault_text(language, state.faults[0])
    if hidden := hidden_tracks(language, state):
        return "warning", *hidden
    if state.trains:
        return said(
            "good",
            tr("A train is on the crossing"),
            tr("The beams that it cuts are not taken for an obstacle"),
            tr("Its echoes are not taken for an obstacle"),
        )
    if state.present_spots:
        return said(
            "busy",
            tr("Traffic", context="banner"),
            tr("Beams are cut, and nothing has stood for long"),
            tr("Nothing in the zone has stood for long"),
        )
    return said(
        "good",
        tr("Clear"),
        tr("Every place that could hide an obstacle has an open beam"),
        tr("Rays pass through every place that could hide a vehicle"),
    )


def obstacle_relay(state: State) -> str | None:
    """The gravest relay that signals for an obstacle, and not for the proof test."""
    signalling = filter(state.reasons.__contains__, _OBSTACLE_RELAYS)
    return next((each for each in signalling if state.reasons[each].rule != proof_test.RULE), None)


def details(language: Language, state: State) -> list[str]:
    """What the headline leaves out: the relay, coordinates, beams, scanners and the rule."""
    if not (relay := obstacle_relay(state)):
        return []
    reason = state.reasons[relay]
    why = reason_text(language, reason, state.t)
    found = [tr("Relay {} is released: {}").format(RELAY_NAMES[relay], why)]
    found += [_HOW_PLACES_ARE_MEANT] * bool(reason.place_m)
    return [each.to(language) for each in found]


def _what(reason: Reason) -> Text:
    if not reason.place_m:  # the checker's veto, whose cause is a whole sentence
        return text_of(reason.cause)
    if not reason.seen:
        return tr("not proved clear")
    return joined((noun(reason), text_of(reason.cause)), " ")


def _where(relay: str, reason: Reason, now: float, place: Text | None) -> Text:
    if not reason.place_m:
        return tr("The main program does not agree, so the graver verdict holds")
    if not place and relay in ("T", "SSP"):
        return tr("The relay stays released until the whole zone is clear or the notice ends")
    where = joined(filter(None, (place, _how_long(reason.since_s, now)))).capitalised()
    if reason.seen:
        return where
    return tr("{}. A place that the sensors can't check counts as occupied").format(where)


def _how_long(since_s: float | None, now: float) -> Text:
    if since_s is None:
        return tr("since before start-up")
    seconds = int(round(now - since_s, 1))  # as the details round it
    if seconds < 120:
        return tr("for {} s", context="standing").format(seconds)
    hours, minutes = divmod(seconds // 60, 60)
    if hours:
        return tr("for {} h {} min").format(hours, minutes)
    return tr("for {} min").format(minutes)


def hidden_tracks(language: Language, state: State) -> tuple[str, str] | None:
    """What is not watched, and why."""
    tracks = state.hidden_for_long or state.unwatched
    if not tracks:
        return None
    if state.hidden_for_long:
        titles = (
            tr("Track {} has been hidden for too long"),
            tr("Tracks {} have been hidden for too long"),
        )
        why = tr("A vehicle there may not be seen. Look at the crossing")
    else:
        titles = tr("Track {} is not watched"), tr("Tracks {} are not watched")
        why = (
            tr("A train is in the sensors' way, so a vehicle there may not be seen")
            if state.trains
            else tr("What is there is not yet proved to be a train")
        )
    title = titles[len(tracks) > 1].format(", ".join(str(n + 1) for n in tracks))
    return title.to(language), why.to(language)
