"""The site's `[[scanners]]` and `[small_things]`."""

from dataclasses import fields
from pathlib import Path

from kszp.files.addresses import BadAddress, format_address, numeric_address
from kszp.files.errors import shown
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site import geometry
from kszp.site.config.crossing import require_off_road
from kszp.site.model import MAX_SCANNERS, Crossing, Scanner, SmallThings
from kszp.site.scanner_protocols import PROTOCOLS

MAX_RANGE_M = 100.0
LONGEST_NAME = 60
_REPEATED = tr("each scanner needs its own, and {} is repeated")
_BAD_NAME = tr("expected 1 to {} characters, got {}")
_IN_CLEARANCE = tr(
    "it stands in the clearance; move it to {:g} m or more from the nearest track's axis"
)


def is_serial(address: str) -> bool:
    """A device file or a pyserial URL, and no "host:port"."""
    return "/" in address or (":" not in address and not address.replace(".", "").isdigit())


def read_scanners(top: Table, crossing: Crossing, folder: Path) -> tuple[Scanner, ...]:
    found: list[Scanner] = []
    for entry in top.tables("scanners", [key.name for key in fields(Scanner)], 0, MAX_SCANNERS):
        scanner = _scanner(entry, folder)
        _check_place(entry, scanner, crossing)
        for key in ("name", "address"):
            if any(getattr(other, key) == getattr(scanner, key) for other in found):
                raise entry.error(key, _REPEATED.format(shown(entry.raw(key))))
        found.append(scanner)
    return tuple(found)


def read_small_things(top: Table) -> SmallThings:
    table = top.table("small_things", ("enabled", "smallest_m"), required=False)
    return SmallThings(
        table.flag("enabled", SmallThings.enabled),
        table.number("smallest_m", 0, geometry.OBSTACLE_LENGTH_M, SmallThings.smallest_m),
    )


def _scanner(entry: Table, folder: Path) -> Scanner:
    name, protocol = entry.text("name"), entry.choice("protocol", PROTOCOLS)
    if not name.strip() or len(name) > LONGEST_NAME:
        raise entry.error("name", _BAD_NAME.format(LONGEST_NAME, shown(name)))
    return Scanner(
        name,
        protocol,
        _address(entry, protocol, folder),
        entry.number("x_m", -MAX_RANGE_M, MAX_RANGE_M),
        entry.number("y_m", -MAX_RANGE_M, MAX_RANGE_M),
        entry.number("heading_deg", -360, 360),
        entry.number("range_m", 1, MAX_RANGE_M),
        entry.flag("upside_down", Scanner.upside_down),
        entry.number("field_deg", 10, 360, Scanner.field_deg),
        entry.number("step_deg", 0.1, 2, Scanner.step_deg),
        entry.number("rate_hz", 5, 100, Scanner.rate_hz),
        entry.number("height_m", 0.1, 2, Scanner.height_m),
        entry.text("model", Scanner.model),
        entry.integer("baud", 9600, 4_000_000, Scanner.baud),
    )


def _address(entry: Table, protocol: str, folder: Path) -> str:
    text = entry.text("address").strip()
    if protocol == "hokuyo-scip" and text and "\0" not in text and is_serial(text):
        return text if "://" in text else str(folder.resolve() / text)
    try:
        return format_address(numeric_address(text))
    except BadAddress as error:
        raise entry.error("address", error.text) from None


def _check_place(entry: Table, scanner: Scanner, crossing: Crossing) -> None:
    u_m = scanner.x_m - geometry.slant(crossing) * scanner.y_m
    start_m, end_m = geometry.clearance_m(crossing)
    swept_m = geometry.along_road(crossing, geometry.TRAIN_HALF_WIDTH_M)
    on_deck = start_m < u_m < end_m and abs(scanner.y_m) < crossing.deck_width_m / 2
    if on_deck or any(abs(u_m - track_m) < swept_m for track_m in crossing.tracks_m):
        raise entry.error("x_m", _IN_CLEARANCE.format(geometry.CLEARANCE_FROM_AXIS_M))
    require_off_road(entry, scanner.y_m, crossing)
