"""The state of the crossing in two lines, for the top of the terminal and of the console."""

from kszp.core import proof_test
from kszp.core.state import State
from kszp.display.events import fault_text, noun, reason_text
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS, RELAY_NAMES
from kszp.messages.language import Language
from kszp.messages.text import Text, tr


def headline(language: Language, state: State, unproved_spots: int) -> tuple[str, str, str]:
    """How grave it is, what is going on, and why. Unproved spots have an unknown beam."""

    def said(
        grade: str, what: Text, why: Text, with_no_beams: Text | None = None
    ) -> tuple[str, str, str]:
        why = why if state.ranges else with_no_beams or why
        return grade, what.to(language), why.to(language)

    if state.mode == "starting":
        return said(
            "warning", tr("Starting: every relay is released"), tr("Nothing is energised on trust")
        )
    for relay in filter(state.reasons.__contains__, ("T", "PT", "SSP", "KzP")):
        reason = state.reasons[relay]
        if reason.rule == proof_test.RULE:
            continue
        what = f"{noun(reason).to(language)} {text_of(reason.cause).to(language)}"
        what = what if reason.seen else tr("not proved clear").to(language)
        title = f"{RELAY_MEANINGS[relay].to(language).upper()}: {what}"
        why = reason_text(language, reason, state.t).removeprefix(f"{what}, ")
        return "alarm" if relay == "T" else "warning", title, why[0].upper() + why[1:]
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
            tr("Traffic", context="journal"),
            tr("Beams are cut, and nothing has stood for long"),
            tr("Nothing in the zone has stood for long"),
        )
    return said(
        "good",
        tr("Clear"),
        tr("Every place that could hide an obstacle has an open beam"),
        tr("Rays pass through every place that could hide a vehicle"),
    )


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
