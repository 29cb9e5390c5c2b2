"""The site's `[apps]`."""

import re
from pathlib import Path

from kszp.files.addresses import Address, BadAddress, numeric_address
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.model import COMPUTERS, Apps

_KEY_ITSELF = tr("expected a file's name; the key itself belongs in that file")
_REPEATED = tr("sender {} is repeated")
_NOT_ITS_ADDRESS = tr("expected the address at which this channel listens")
_TWO_FAMILIES = tr("this and apps.listen must both be IPv4, or both IPv6")
_UNREACHABLE = tr("can't be reached from apps.listen, which is loopback")
_HALF_A_COMPUTER = tr("needs both channels of a computer: senders 1 and 2, or 3 and 4")


def read_apps(top: Table, folder: Path) -> Apps:
    table = top.table("apps", ("listen", "peers", "crossing_id", "key_file"))
    listen, key_file = _address(table, "listen"), table.text("key_file")
    if re.search("[0-9A-Fa-f]{64}", key_file) or not key_file.strip() or "\0" in key_file:
        raise table.error("key_file", _KEY_ITSELF)
    peers: dict[int, Address] = {}
    for entry in table.tables("peers", ("sender", "address"), 1, 4):
        sender, address = entry.integer("sender", 1, 4), _address(entry, "address")
        if sender in peers:
            raise entry.error("sender", _REPEATED.format(sender))
        if address[0] in ("0.0.0.0", "::", "255.255.255.255") or address == listen:
            raise entry.error("address", _NOT_ITS_ADDRESS)
        if (":" in address[0]) != (":" in listen[0]):
            raise entry.error("address", _TWO_FAMILIES)
        if listen[0].startswith("127.") and not address[0].startswith("127."):
            raise entry.error("address", _UNREACHABLE)
        peers[sender] = address
    if not any(set(channels) <= peers.keys() for channels in COMPUTERS):
        raise table.error("peers", _HALF_A_COMPUTER)
    crossing_id = table.integer("crossing_id", 0, 65535)
    return Apps(listen, tuple(sorted(peers.items())), crossing_id, str(folder / key_file))


def _address(table: Table, key: str) -> Address:
    try:
        return numeric_address(table.text(key))
    except BadAddress as error:
        raise table.error(key, error.text) from None
