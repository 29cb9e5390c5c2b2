"""Events, their reasons and faults, as sentences."""

from collections.abc import Sequence
from functools import lru_cache

from kszp.archive.entries import Entry
from kszp.core.state import Event, Reason
from kszp.display.fault_codes import explain
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS, RELAY_NAMES
from kszp.files.times import Zone, with_local_time
from kszp.messages.language import Language
from kszp.messages.text import Text, joined, printable, tr
from kszp.site.hardware import SAFETY_RELAYS

_BEAMS_NAMED = 6
_WHOLE = {  # where the subject and a single word would read badly
    ("heater", "on"): tr("heater: on"),
    ("heater", "off"): tr("heater: off"),
    ("reset", "on"): tr("reset: on"),
    ("reset", "off"): tr("reset: off"),
    ("login", "failed"): tr("login: failed"),
}
_DROPS = tr("{} drops ({}): {}")
_PICKS = tr("{} picks ({}): {}")
_PULSES = tr("{} pulses ({}): {}")
_SINCE = tr("near x={:z.1f} y={:z.1f} m since {:.2f} s")
_FOR = tr("near x={:z.1f} y={:z.1f} m, for {:.1f} s")
_BEFORE_START = tr("near x={:z.1f} y={:z.1f} m since before start-up")


def timed_line(language: Language, t: float, text: str) -> str:
    """A line of the console, after the run's time."""
    return tr("{:8.2f} s  {}").format(float(t), text).to(language)


def event_line(language: Language, t: float, event: Event) -> str:
    return timed_line(language, t, event_text(language, event))


def event_text(language: Language, event: Event | Entry, zone: Zone = None) -> str:
    subject, what, reason = event.subject, event.what, event.reason
    if event.kind == "relay" and reason:
        move = _PULSES if subject == "M" else _DROPS if subject in SAFETY_RELAYS else _PICKS
        why = reason_text(language, reason, event.t if isinstance(event, Entry) else None)
        return move.format(RELAY_NAMES[subject], RELAY_MEANINGS[subject], why).to(language)
    if event.kind == "range" and reason:
        stepped = tr("range {} for {}").format(what, _beams(reason.beams))
        return f"{stepped.to(language)} [{reason.rule}]"
    if subject == "background":
        what = with_local_time(what, zone)
    return _with_no_reason(language, event.kind, subject, what)


@lru_cache(maxsize=1024)  # an export words a million events, and few of them differ
def _with_no_reason(language: Language, kind: str, subject: str, what: str) -> str:
    if kind == "relay":
        return tr("{} at rest").format(RELAY_NAMES[subject]).to(language)
    if kind == "fault":
        is_over = what == "cleared"
        return (
            f"{subject} {text_of(what).to(language)}" if is_over else fault_text(language, subject)
        )
    if kind == "apps" and what in ("on", "off"):
        remark = text_of(subject)
        return (remark if what == "on" else tr("no longer: {}").format(remark)).to(language)
    whole = _WHOLE.get((subject, what)) or joined((text_of(subject), text_of(what)), ": ")
    return whole.to(language)


def subject_text(subject: str) -> Text:
    """A relay, an input or a command, by name. A fault's code stays as it is."""
    return RELAY_NAMES.get(subject) or text_of(subject)


def fault_text(language: Language, code: str) -> str:
    found = explain(code)
    return f"{code} {found.meaning.to(language)}. {found.remedy.to(language)}" if found else code


def reason_text(language: Language, reason: Reason, now: float | None = None) -> str:
    """With `now`, it says for how long, and not since when."""
    text = " ".join(reason.codes) or text_of(reason.cause).to(language)
    if reason.codes and reason.cause != "fault":  # a code is a fault, with no word to say so
        text = f"{text_of(reason.cause).to(language)} {text}"
    if reason.place_m:
        what = noun(reason) if reason.seen else tr("not proved clear, so taken as a vehicle")
        place = _place(reason.place_m, reason.since_s, now)
        text = f"{what.to(language)} {text}, {place.to(language)}"
    if reason.beams:
        text += f"; {_beams(reason.beams).to(language)}"
    if reason.scanners:
        which = tr("scanners") if reason.scanners[1:] else tr("scanner")
        text += f"; {which.to(language)} {printable(', '.join(reason.scanners))}"
    return f"{text} [{reason.rule}]"


def noun(reason: Reason) -> Text:
    """What a scanner sees may also be a person or a load."""
    return tr("obstacle") if reason.scanners else tr("vehicle")


def _place(place_m: Sequence[float], since_s: float | None, now: float | None) -> Text:
    x_m, y_m = map(float, place_m)
    if since_s is None:
        return _BEFORE_START.format(x_m, y_m)
    if now is None:
        return _SINCE.format(x_m, y_m, float(since_s))
    return _FOR.format(x_m, y_m, float(now - since_s))


def _beams(beams: Sequence[tuple[int, int]]) -> Text:
    named = " ".join([f"{tx}-{rx}" for tx, rx in beams[:_BEAMS_NAMED]])
    if len(beams) > _BEAMS_NAMED:
        return tr("beams {} and {} more").format(named, len(beams) - _BEAMS_NAMED)
    return (tr("beams {}") if beams[1:] else tr("beam {}")).format(named)
