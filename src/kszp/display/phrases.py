"""The words for each code in an event's subject, in what it says, and in a reason's cause.

The codes are English phrases, because that is how they were first stored. They can't change: the
archive and the traces hold them, and programs read them. The words beside them can.
"""

import re
from functools import lru_cache

from kszp.core.phrase import Phrase
from kszp.display.relays import RELAY_NAMES
from kszp.messages.text import Text, figure, joined, tr, verbatim
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS

WORDS = {
    # why a relay signals
    "fault": tr("fault"),
    "starting": tr("starting"),
    "stationary in the clearance": tr("stationary in the clearance"),
    "lingering in the clearance, with nothing passing": tr(
        "lingering in the clearance, with nothing passing"
    ),
    "stationary outside the clearance": tr("stationary outside the clearance"),
    "in the clearance after the alarm time": tr("in the clearance after the alarm time"),
    "in the zone after the alarm time": tr("in the zone after the alarm time"),
    "present while the road is closed": tr("present while the road is closed"),
    "present under notice": tr("present under notice"),
    "blocked for over 30 s": tr("blocked for over 30 s"),
    "the checker finds a stationary vehicle": tr("the checker finds a stationary vehicle"),
    "the checker finds a fault": tr("the checker finds a fault"),
    "dirty window": tr("dirty window"),
    "no beams": tr("no beams"),
    "weak for 300 s": tr("weak for 300 s"),
    "weak in frost": tr("weak in frost"),
    "the charger or a feeder has failed": tr("the charger or a feeder has failed"),
    "a supply can't be read": tr("a supply can't be read"),
    "forced on": tr("forced on"),
    "flashing for {}": tr("for {}", context="flasher"),
    # inputs
    "notice": tr("notice", context="input"),
    "closed": tr("road closed", context="input"),
    "track_occupied": tr("track occupied"),
    "emergency_open": tr("emergency opening", context="input"),
    "switched_off": tr("switched off"),
    "reset": tr("reset"),
    "charger_failed": tr("charger failed"),
    "main_feeder_failed": tr("main feeder failed"),
    "reserve_feeder_failed": tr("reserve feeder failed"),
    "surge_protector_failed": tr("surge protector failed"),
    **{name: tr("track {} occupied").format(n) for n, name in enumerate(SECTIONS, 1)},
    **{
        name: tr("surge protector {} failed").format(n)
        for n, name in enumerate(SURGE_PROTECTORS, 1)
    },
    "on": tr("on", context="input"),
    "off": tr("off", context="input"),
    "on (switch-off number {})": tr("on (switch-off number {})", context="input"),
    # modes
    "mode": tr("mode"),
    "range": tr("range"),
    "in_service": tr("in service"),
    "setup": tr("setup"),
    "cleared": tr("cleared"),
    # commands
    "setup {}": tr("setup {}"),
    "heater": tr("heater"),
    "auto": tr("auto"),
    "automatic again": tr("automatic again"),
    "accepted": tr("accepted"),
    "accepted: the technician confirms that the zone is clear": tr(
        "accepted: the technician confirms that the zone is clear"
    ),
    "finished: no beam needs another step": tr("finished: no beam needs another step"),
    "refused: {}": tr("refused: {}"),
    "ended: {}": tr("ended: {}"),
    "the detector is switched on": tr("the detector is switched on"),
    "command R": tr("command R"),
    "30 minutes are over": tr("30 minutes are over"),
    "expired": tr("expired"),
    "nothing to do": tr("nothing to do"),
    "restart": tr("restart"),
    # the proof test
    "proof test": tr("proof test"),
    "passed": tr("passed", context="proof test"),
    "passed, but no real contact is read for {}": tr("passed, but no real contact is read for {}"),
    "failed: {}": tr("failed: {}"),
    "relay {} follows": tr("relay {} follows"),
    "only the coil of {} is proved": tr("only the coil of {} is proved"),
    "relay {} does not follow": tr("relay {} does not follow"),
    "relay {} is not read back": tr("relay {} is not read back"),
    "relay {} is not at rest": tr("relay {} is not at rest"),
    "no relay is read back": tr("no relay is read back"),
    "it is running already": tr("it is running already"),
    "a train may be coming": tr("a train may be coming"),
    # teaching
    "teach": tr("teach"),
    "refused": tr("refused"),
    "seal": tr("seal"),
    "broken": tr("broken"),
    "{}, from the terminal": tr("{}, from the terminal"),
    "{}, from the scanners": tr("{}, from the scanners"),
    "{}, from the trace {}": tr("{}, from the trace {}"),
    "by the simulator, from its own ground": tr("by the simulator, from its own ground"),
    "another teaching is under way": tr("another teaching is under way"),
    "it would break the seal": tr("it would break the seal"),
    "the controller is stopping": tr("the controller is stopping"),
    "the site's files have changed; restart the controller first": tr(
        "the site's files have changed; restart the controller first"
    ),
    "can't save the background: {}": tr("can't save the background: {}"),
    "it does not read back": tr("it does not read back"),
    "the earlier background is still in use, but its file is now {}; rename it back": tr(
        "the earlier background is still in use, but its file is now {}; rename it back"
    ),
    "warning": tr("warning"),
    # trains and APPS
    "track {}": tr("track {}"),
    "a train is passing": tr("a train is passing"),
    "the train has gone": tr("the train has gone"),
    "finished: some beams were unknown or did not settle": tr(
        "finished: some beams were unknown or did not settle"
    ),
    "not watched": tr("not watched"),
    "watched again": tr("watched again"),
    "hidden for too long": tr("hidden for too long"),
    "what darkened its beams was no train": tr("what darkened its beams was no train"),
    "something is in its way": tr("something is in its way"),
    "APPS link": tr("APPS link"),
    "up": tr("up"),
    "down": tr("down"),
    "changeover": tr("changeover"),
    "APPS channel {} is not healthy": tr("APPS channel {} is not healthy"),
    "APPS's VT disagrees with the switch-off contact": tr(
        "APPS's VT disagrees with the switch-off contact"
    ),
    "APPS's flasher is not healthy": tr("APPS's flasher is not healthy"),
    # the archive's own entries
    "controller": tr("controller"),
    "terminal": tr("terminal"),
    "started, version {}": tr("started, version {}"),
    "background": tr("background"),
    "in use": tr("in use"),
    "in use: {}": tr("in use: {}"),
    "clock": tr("clock"),
    "{}, while the controller was stopped": tr("{}, while the controller was stopped"),
    "set forward by {}": tr("set forward by {}"),
    "set back by {}": tr("set back by {}"),
    "{} behind the last run's events; check it": tr("{} behind the last run's events; check it"),
    "{} d {}": tr("{} d {}"),
    "stopped": tr("stopped"),
    "failed": tr("failed"),
    "lost": tr("lost"),
    "login": tr("login"),
    "logout": tr("logout"),
    "reference": tr("reference"),
    "saved": tr("saved"),
    "acknowledgement": tr("acknowledgement"),
    "event {}": tr("event {}"),
    "gap": tr("gap"),
    "missing: {}": tr("missing: {}"),
    "{} events": tr("{} events"),
    "{} s of scans": tr("{} s of scans"),
    "the end of the last run": tr("the end of the last run"),
    "damaged": tr("damaged"),
    "set aside as {}": tr("set aside as {}"),
    "full": tr("full"),
    "dropped early: {}": tr("dropped early: {}"),
    "scans": tr("scans"),
    "scans around alarms": tr("scans around alarms"),
    "trends": tr("trends"),
    "events": tr("events"),
}
_STORED = [
    (re.compile(re.escape(code).replace(r"\{\}", "(.+?)")), code) for code in WORDS if "{}" in code
]


def text_of(said: str) -> Text:
    """The words for a code or a phrase. What is neither, such as a name, stays as it is."""
    phrase = said if isinstance(said, Phrase) else from_stored(said)
    if isinstance(phrase, Phrase):
        return WORDS[phrase.code].format(*map(_part, phrase.parts))
    return WORDS.get(phrase) or verbatim(phrase)


@lru_cache(maxsize=1024)
def from_stored(stored: str) -> str:
    """The archive, a trace and a background file keep only a phrase's string. This undoes that."""
    if stored not in WORDS:
        for pattern, code in _STORED:
            if found := pattern.fullmatch(stored):
                return Phrase(code, *found.groups())
    return stored


def _part(part: str | int) -> Text:
    if isinstance(part, int):
        return verbatim(str(part))
    if re.fullmatch(r"[0-9]+\.[0-9]", part):  # seconds
        return figure("{:.1f}", float(part))
    names = part.split(", ")
    if all(name in RELAY_NAMES for name in names):
        return joined(RELAY_NAMES[name] for name in names)
    return text_of(part)
