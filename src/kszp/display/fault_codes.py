"""What each fault code means and what to do about it, in English and Russian."""

import re
from collections.abc import Iterator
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
    scan.AUXILIARY_MODULE: tr("auxiliary module"),
    scan.CONTACT_MODULE: tr("contact module"),
    **{
        source: tr("module in place {} of the wiring").format(place)
        for place, source in enumerate(MODULE_SOURCES[4:], 5)
    },
}
_CONNECTION = tr("Check its connection, then replace it")
_ASK_DOCTOR = tr(
    "Look in the log, or run `kszp doctor`: it may only be busy or need a pause. If it is silent, "
    "check its line, then replace it"
)
_JUMPERS = tr("Check the address jumpers")
_REPLACE = tr("Replace the sensor")


def explain(code: str) -> Explanation | None:
    """None for a code that this controller never raises."""
    if code in _FIXED:
        return _FIXED[code]
    if not re.fullmatch("[HLP][0-9A-F]{4}", code):
        return None
    letter, high, low = code[0], int(code[1:3], 16), int(code[3:], 16)
    if letter == "L" and low in SENSORS:
        return _of_sensor(high, SENSORS[low])
    if code.startswith("H1C") and low > scan.RECEIVERS and low in SENSORS:
        return Explanation(
            tr("A transmitter emits out of turn, as heard by {}").format(SENSORS[low]),
            tr("Shield the transmitters one by one; replace the one that ends the fault"),
        )
    tx, rx = divmod(high if letter == "L" else low, 16)
    found = _OF_BEAM.get(f"L..{low:02X}" if letter == "L" else f"{code[:3]}..")
    if not (found and tx and rx):
        return None
    return Explanation(found.meaning.format(tx, rx), found.remedy)


def _of_sensor(own_code: int, sensor: Text) -> Explanation:
    if own_code == 0x03:
        return Explanation(tr("No answer from {}").format(sensor), _ASK_DOCTOR)
    if own_code == 0x05:
        meaning = tr("Another device answers for {}")
        return Explanation(meaning.format(sensor), _JUMPERS)
    meaning = tr("Error {1} reported by {0}")
    remedy = _CONNECTION if own_code in (0x07, 0x14) else _REPLACE
    return Explanation(meaning.format(sensor, f"{own_code:02X}"), remedy)


_OF_BEAM = {
    "L..A0": Explanation(
        tr("The channels disagree on beam {}-{}"),
        tr("Check both sensors"),
    ),
    "P01..": Explanation(
        tr("Pre-failure: beam {}-{} is weak"),
        tr("Clean and align both sensors"),
    ),
    "P02..": Explanation(
        tr("Beam {}-{} has been blocked for long"),
        tr("Clear snow (over 0.5 m), grass (over 0.4 m) or objects"),
    ),
}


def _contacts() -> Iterator[tuple[Text, str, str]]:
    """Each one's name, and its codes for both halves open and both closed."""
    for k, name in enumerate(Inputs._fields):
        opened, closed = (codes.contact(k, both_closed=both) for both in (False, True))
        yield _CONTACTS[name], opened, closed
    for title, first, count in (
        (tr("section of track {}"), codes.FIRST_SECTION, len(SECTIONS)),
        (
            tr("surge protector {}"),
            codes.FIRST_SURGE_PROTECTOR,
            len(SURGE_PROTECTORS),
        ),
    ):
        for n in range(count):
            opened, closed = (codes.equal_halves(first + n, both_closed=b) for b in (False, True))
            yield title.format(n + 1), opened, closed


def _fixed() -> dict[str, Explanation]:
    found = {
        codes.RESTARTED: Explanation(
            tr("The controller restarted by itself"),
            tr("If it recurs, check the PC's power"),
        ),
        codes.SAVED_STATE_DAMAGED: Explanation(
            tr("The saved state was damaged"),
            tr("Check the disk and the beams' ranges, then reset"),
        ),
        codes.HELD_UP: Explanation(
            tr("The controller was held up for over 0.5 s"),
            tr("If it recurs, find what loads or suspends the PC"),
        ),
        codes.VETOED: Explanation(
            tr("The checker released T, PT or KI when the main program did not"),
            tr("Look at the crossing, keep the archive for the developers, then reset"),
        ),
    }
    link = tr("Check the link; reset APPS")
    at_odds = tr("APPS data at odds: {} disagree")
    of_apps = {
        codes.APPS_DOWN: tr("No link to an active, healthy APPS computer"),
        codes.APPS_CHANNELS_AT_ODDS[1]: at_odds.format(tr("the main computer's channels")),
        codes.APPS_CHANNELS_AT_ODDS[3]: at_odds.format(tr("the standby's channels")),
        codes.APPS_COMPUTERS_AT_ODDS: at_odds.format(tr("two active computers")),
    }
    found |= {code: Explanation(meaning, link) for code, meaning in of_apps.items()}
    for sender in range(1, 5):
        found[codes.apps_channel(sender)] = Explanation(
            tr("No good telegram from APPS channel {}").format(sender),
            tr("Check its cable, address and key"),
        )
    for line, code in codes.LINE_DEAD.items():
        found[code] = Explanation(
            tr("Line {} is dead").format(line),
            tr("Check the line, then its devices one by one"),
        )
    for source, module in MODULES.items():
        found[codes.no_answer(source)] = Explanation(
            tr("No link to the {}").format(module),
            _ASK_DOCTOR,
        )
        found[codes.unguarded(source)] = Explanation(
            tr("The watchdog or another setting of the {} can't be set").format(module),
            tr(
                "Check that the site names its profile; `kszp doctor` names the setting. If its "
                "relays keep dropping by themselves, check its supply and what feeds its watchdog"
            ),
        )
    for kind, (meaning, remedy) in OF_SCANNERS.items():
        for n in range(MAX_SCANNERS):
            found[codes.scanner(kind, n)] = Explanation(meaning.format(n + 1), remedy)
    for contact, opened, closed in _contacts():
        states = {opened: tr("open"), closed: tr("closed")}
        if opened == closed:
            states = {opened: tr("alike")}
        for code, state in states.items():
            meaning = tr("Both halves of a contact are {1}: {0}")
            found[code] = Explanation(
                meaning.format(contact, state),
                tr("Check the contact and its wires"),
            )
    for name, called in RELAY_NAMES.items():
        for energised in (False, True):
            meaning = tr("Relay {} does not follow its command")
            if name == "M" and energised:
                meaning = tr("The flasher {} is stuck energised")
            elif name == "M":
                meaning = tr("The flasher {} is stuck released")
            found[codes.relay(name, stuck_energised=energised)] = Explanation(
                meaning.format(called),
                tr("Check the relay and its wires, then replace its module"),
            )
    return found


_FIXED = _fixed()
