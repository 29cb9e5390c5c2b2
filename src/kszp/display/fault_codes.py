"""What each fault code means, and what to do about it.

`kszp.core.codes` spells the codes. Most of them are few enough to be listed here. Those that name a
sensor or a beam are taken apart when they are asked for. The manual's table of codes is made from
this file by `python -m tools.reference`.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from kszp.core import codes, scan
from kszp.core.scan import Inputs
from kszp.display.relays import RELAY_NAMES
from kszp.display.scanner_fault_codes import OF_SCANNERS
from kszp.messages.text import Text, tr
from kszp.site.hardware import MODULE_SOURCES, SECTIONS, SURGE_PROTECTORS
from kszp.site.model import MAX_SCANNERS


class Explanation(NamedTuple):
    meaning: Text
    remedy: Text


_CONTACTS = {
    "notice": tr("notice"),
    "closed": tr("road closed"),
    "track_occupied": tr("track section"),
    "emergency_open": tr("emergency opening"),
    "switched_off": tr("switch-off"),
    "reset": tr("reset button"),
    "charger_failed": tr("charger"),
    "main_feeder_failed": tr("main feeder"),
    "reserve_feeder_failed": tr("reserve feeder"),
    "surge_protector_failed": tr("surge protectors"),
}
SENSORS = {
    **{n: tr("transmitter {}").format(n) for n in range(1, 16)},
    **{scan.RECEIVERS + n: tr("receiver {}").format(n) for n in range(1, 16)},
}
MODULES = {
    scan.RELAY_MODULE_1: tr("relay module 1"),
    scan.RELAY_MODULE_2: tr("relay module 2"),
    scan.AUXILIARY_MODULE: tr("the auxiliary module"),
    scan.CONTACT_MODULE: tr("the contact module"),
    **{
        source: tr("module {} of the wiring").format(place)
        for place, source in enumerate(MODULE_SOURCES[4:], 5)
    },
}
_ASK_DOCTOR = tr(
    "Look in the log, or run `kszp doctor`: the device may only be busy, or need a pause. If it is "
    "silent, check its power and its line, then replace it"
)
_OF_BEAM = {  # the dots stand for the beam's two digits
    "L..A0": Explanation(
        tr("The channels disagree on beam {}-{}"),
        tr("Check the beam's transmitter and receiver"),
    ),
    "P01..": Explanation(
        tr("Pre-failure: beam {}-{} is weak"),
        tr("Clean and align the beam's transmitter and receiver"),
    ),
    "P02..": Explanation(
        tr("Beam {}-{} has been blocked for long"),
        tr("Clear the beam's path of objects, of snow over 0.5 m high, and of grass over 0.4 m"),
    ),
}

_Entries = Iterator[tuple[str, Explanation]]


def explain(code: str) -> Explanation | None:
    """None for a code that this controller never raises."""
    if code in _LISTED:
        return _LISTED[code]
    if not re.fullmatch("[HLP][0-9A-F]{4}", code):
        return None
    letter, high, low = code[0], int(code[1:3], 16), int(code[3:], 16)
    if letter == "L" and low in SENSORS:
        return _of_sensor(high, SENSORS[low])
    if code.startswith("H1C") and low > scan.RECEIVERS and low in SENSORS:
        return Explanation(
            tr("A transmitter emits out of turn, as heard by {}").format(SENSORS[low]),
            tr("Shield the transmitters one by one, and replace the one that causes the signal"),
        )
    tx, rx = divmod(high if letter == "L" else low, 16)
    found = _OF_BEAM.get(f"L..{low:02X}" if letter == "L" else f"{code[:3]}..")
    if not (found and tx and rx):
        return None
    return Explanation(found.meaning.format(tx, rx), found.remedy)


def _of_sensor(error: int, sensor: Text) -> Explanation:
    if error == 0x03:
        return Explanation(tr("No answer from {}").format(sensor), _ASK_DOCTOR)
    if error == 0x05:
        meaning = tr("Another device answers for {}").format(sensor)
        return Explanation(meaning, tr("Check the address jumpers"))
    meaning = tr("Error {1} reported by {0}").format(sensor, f"{error:02X}")
    if error in (0x07, 0x14):
        return Explanation(meaning, tr("Check the sensor's connection, then replace the sensor"))
    return Explanation(meaning, tr("Replace the sensor"))


def _of_controller() -> dict[str, Explanation]:
    return {
        codes.RESTARTED: Explanation(
            tr("The controller restarted by itself"),
            tr("If this happens again, check the computer's power supply"),
        ),
        codes.SAVED_STATE_DAMAGED: Explanation(
            tr("The saved state was damaged"),
            tr("Check the disk and the beams' ranges, then press reset"),
        ),
        codes.HELD_UP: Explanation(
            tr("The controller was held up for over 0.5 s"),
            tr("If this happens again, find what overloads the computer or puts it to sleep"),
        ),
        codes.VETOED: Explanation(
            tr("The checker released T, PT or KI when the main program did not"),
            tr("Look at the crossing, keep the archive for the developers, then press reset"),
        ),
    }


def _of_apps() -> _Entries:
    remedy = tr("Check the link to APPS, then restart APPS")
    meanings = {
        codes.APPS_DOWN: tr("No link to an active, healthy APPS computer"),
        codes.APPS_CHANNELS_AT_ODDS[1]: tr("The channels of the main APPS computer disagree"),
        codes.APPS_CHANNELS_AT_ODDS[3]: tr("The channels of the standby APPS computer disagree"),
        codes.APPS_COMPUTERS_AT_ODDS: tr("Two active APPS computers disagree"),
    }
    yield from ((code, Explanation(meaning, remedy)) for code, meaning in meanings.items())
    remedy = tr("Check the channel's cable, its address and the key")
    for sender in range(1, 5):
        meaning = tr("No good telegram from APPS channel {}").format(sender)
        yield codes.apps_channel(sender), Explanation(meaning, remedy)


def _of_lines() -> _Entries:
    remedy = tr("Check the line's adapter and cable, then its devices one by one")
    for line, code in codes.LINE_DEAD.items():
        yield code, Explanation(tr("Line {} is dead").format(line), remedy)


def _of_modules() -> _Entries:
    remedy = tr(
        "Check that the site file names the module's profile; `kszp doctor` names the setting. If "
        "the relays keep dropping by themselves, check the module's power, and which requests "
        "restart its watchdog"
    )
    for source, module in MODULES.items():
        silent = tr("No link to {}", context="module").format(module)
        yield codes.no_answer(source), Explanation(silent, _ASK_DOCTOR)
        not_set = tr("The watchdog or another setting of {} can't be set").format(module)
        yield codes.unguarded(source), Explanation(not_set, remedy)


def _of_scanners() -> _Entries:
    for kind, (meaning, remedy) in OF_SCANNERS.items():
        for n in range(MAX_SCANNERS):
            yield codes.scanner(kind, n), Explanation(meaning.format(n + 1), remedy)


def _contacts() -> Iterator[tuple[Text, str, str]]:
    """Each one's name, and its codes for both halves open and both closed."""
    for k, name in enumerate(Inputs._fields):
        opened, closed = (codes.contact(k, both_closed=both) for both in (False, True))
        yield _CONTACTS[name], opened, closed
    for title, first, count in (
        (tr("section of track {}"), codes.FIRST_SECTION, len(SECTIONS)),
        (tr("surge protector {}"), codes.FIRST_SURGE_PROTECTOR, len(SURGE_PROTECTORS)),
    ):
        for n in range(count):
            opened, closed = (codes.equal_halves(first + n, both_closed=b) for b in (False, True))
            yield title.format(n + 1), opened, closed


def _of_contacts() -> _Entries:
    remedy = tr("Check the contact and its wires")
    for contact, opened, closed in _contacts():
        meanings = {
            opened: tr("Both halves of a contact are open: {}"),
            closed: tr("Both halves of a contact are closed: {}"),
        }
        if opened == closed:
            meanings = {opened: tr("Both halves of a contact are alike: {}")}
        for code, meaning in meanings.items():
            yield code, Explanation(meaning.format(contact), remedy)


def _of_relays() -> _Entries:
    remedy = tr("Check the relay and its wires, then replace its module")
    for name, called in RELAY_NAMES.items():
        for energised in (False, True):
            meaning = tr("Relay {} does not follow its command")
            if name == "M" and energised:
                meaning = tr("The flasher {} is stuck energised")
            elif name == "M":
                meaning = tr("The flasher {} is stuck released")
            code = codes.relay(name, stuck_energised=energised)
            yield code, Explanation(meaning.format(called), remedy)


_LISTED = _of_controller() | dict(
    chain(_of_apps(), _of_lines(), _of_modules(), _of_scanners(), _of_contacts(), _of_relays())
)
