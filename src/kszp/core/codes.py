"""How each fault code is spelt. `kszp.display.fault_codes` says what they mean.

H and L codes are faults, which release relay KI. P codes are warnings. The *source* in a code is
the number of a device, as `scan.py` lists them.
"""

from kszp.core.scan import (
    AUXILIARY_MODULE,
    CONTACT_MODULE,
    FIRST_SCANNER,
    RECEIVERS,
    RELAY_MODULE_1,
    RELAY_MODULE_2,
    SCANNER_LINE,
    WHOLE_LINE,
    Inputs,
    Trouble,
)

LINK_GOOD_S = 1.0  # a link fault clears after this much time of good replies (F5)

RESTARTED = "H0000"
SAVED_STATE_DAMAGED = "H0E00"
HELD_UP = "H0E01"
VETOED = "H0E02"
LINE_DEAD = {1: "H070C", 2: "H0716", 3: "H0720", 4: "H072A"}
APPS_DOWN, APPS_COMPUTERS_AT_ODDS = "H1DFF", "H1D03"
APPS_CHANNELS_AT_ODDS = {1: "H1D01", 3: "H1D02"}  # by the computer's first channel
MODULE_SILENT = {RELAY_MODULE_1: "H0303", RELAY_MODULE_2: "H0304"}
FIRST_SECTION, FIRST_SURGE_PROTECTOR = 0xD1, 0xE1  # their contacts' sources
_CONTACTS = {"reset": "H0A", "notice": "H0C", "emergency_open": "H21"}
SCANNER = {  # and then the scanner's own number
    "silent": "L03",
    "frozen": "L04",
    "stranger": "L05",
    "garbled": "L07",
    "error": "L08",
    "blind": "L09",
    "turned": "L0A",
    "changed": "L0B",
    "dirty": "P03",
    "blocked": "P04",
}
_RELAYS = {
    **{name: f"H1B{n:02X}" for n, name in enumerate(("PT", "T", "B", "KI"), 1)},
    **{name: f"L1B{n:02X}" for n, name in enumerate(("SSP", "KzP"), RELAY_MODULE_2 + 2)},
    **{
        name: f"L1B{n:02X}"
        for n, name in enumerate(("KDzL", "PO", "RVG", "RVG1", "VO", "KF"), AUXILIARY_MODULE + 2)
    },
}


def contact(k: int, *, both_closed: bool) -> str:
    name, halves = Inputs._fields[k], "11" if both_closed else "00"
    if name == "switched_off":
        return "H1B05"
    if name in _CONTACTS:
        return _CONTACTS[name] + halves
    return equal_halves(CONTACT_MODULE + 2 + k, both_closed=both_closed)


def equal_halves(source: int, *, both_closed: bool) -> str:
    return f"L{'11' if both_closed else '00'}{source:02X}"


def relay(name: str, *, stuck_energised: bool) -> str:
    if name == "M":
        return "H2011" if stuck_energised else "H2000"
    return _RELAYS[name]


def no_answer(source: int) -> str:
    return MODULE_SILENT.get(source, f"L03{source:02X}")


def apps_channel(sender: int) -> str:
    return no_answer(0x60 + sender)


def unguarded(source: int) -> str:
    return f"L06{source:02X}"


def trouble(found: Trouble) -> str:
    if found.line == SCANNER_LINE:
        kind = found.kind if found.kind in SCANNER else "silent"
        return scanner(kind, found.source - FIRST_SCANNER)
    if found.source == WHOLE_LINE:
        return LINE_DEAD[found.line]
    if found.kind == "error":
        return f"L{found.error >> 8:02X}{found.source:02X}"
    if found.kind == "unguarded":
        return unguarded(found.source)
    return f"L05{found.source:02X}" if found.kind == "stranger" else no_answer(found.source)


def scanner(kind: str, number: int) -> str:
    """`number` counts from 0, in the site file's order."""
    return f"{SCANNER[kind]}{FIRST_SCANNER + number:02X}"


def out_of_turn(receiver: int) -> str:
    return f"H1C{RECEIVERS + receiver:02X}"


def disagreement(beam: tuple[int, int]) -> str:
    return f"L{beam[0]:X}{beam[1]:X}A0"


def pre_failure(beam: tuple[int, int]) -> str:
    return f"P01{beam[0]:X}{beam[1]:X}"


def blocked_for_long(beam: tuple[int, int]) -> str:
    return f"P02{beam[0]:X}{beam[1]:X}"
