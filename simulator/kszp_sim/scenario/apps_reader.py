"""A scenario's `apps` entries."""

from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp_sim.devices.apps.computers import FLAGS
from kszp_sim.script.model import AppsEvent

_ON_THE_WAY = ("channels", "direction")
_KINDS = {
    "silent": ("channels",),
    "restart": ("channels",),
    "changeover": (),
    "wrong_flag": ("channels", "flag"),
    **dict.fromkeys(("loss", "corrupt", "replay"), (*_ON_THE_WAY, "share")),
    "delay": (*_ON_THE_WAY, "delay_s", "jitter_s", "growth"),
}
KEYS = ("at_s", "until_s", "kind", *dict.fromkeys(key for keys in _KINDS.values() for key in keys))
_DIRECTIONS = {"both": None, "to_controller": True, "to_apps": False}
_TAKES_S = 0.3  # a restart or a changeover
_NO_APPS = tr("{} has no APPS link; try the site apps")
_NO_CHANNEL = tr("{} has no channel {}")


def read_event(table: Table, span: tuple[float, float], site: Site) -> AppsEvent:
    if not site.apps:
        raise table.error("", _NO_APPS.format(site.path))
    kind = table.choice("kind", _KINDS)
    table = table.only(("at_s", "until_s", "kind", *_KINDS[kind]))
    if kind in ("restart", "changeover") and "until_s" not in table:
        span = span[0], span[0] + _TAKES_S
    senders = [sender for sender, _ in site.apps.peers]
    given = table.array("channels", "channels" in table, 4)
    channels = [table.checked_integer("channels", sender, 1, 4) for sender in given]
    if absent := [sender for sender in channels if sender not in senders]:
        raise table.error("channels", _NO_CHANNEL.format(site.path, absent[0]))
    return AppsEvent(
        *span,
        kind,
        tuple(channels or senders),
        _DIRECTIONS[table.choice("direction", _DIRECTIONS, "both")],
        table.number("share", 0, 1, 1),
        table.number("delay_s", 0, 60, 0),
        table.number("jitter_s", 0, 60, 0),
        table.number("growth", 0, 1, 0),
        table.choice("flag", FLAGS) if kind == "wrong_flag" else "",
    )
