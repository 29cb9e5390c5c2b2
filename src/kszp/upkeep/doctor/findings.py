"""A finding, which is one thing to fix, and the names that findings give to devices."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from kszp.core.scan import RECEIVERS
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.hardware import Setting
from kszp.site.model import Site

_SENSORS = {
    "receiver": tr("receiver {} (jumpers {})"),
    "transmitter": tr("transmitter {} (jumpers {})"),
}

_TABLES = {"register": tr("register {}"), "coil": tr("coil {}")}


class Finding(NamedTuple):
    line: str  # a serial line's key, or "scanners"
    kind: str
    device: int | str | None  # its Modbus id, or a scanner's name
    text: Text  # the cause and the remedy

    def for_programs(self) -> dict[str, Any]:
        return self._asdict() | {"text": self.text.en}


def sensor_at(site: Site, device: int) -> tuple[str, int] | None:
    """The kind and the address of a sensor that has this Modbus id."""
    profile = site.sensor_profile
    for kind, base in (
        ("receiver", profile.receiver_base),
        ("transmitter", profile.transmitter_base),
    ):
        if 0 < device - base < RECEIVERS:
            return kind, device - base
    return None


def device_name(site: Site, key: str, device: int) -> Text:
    if key == "modules":
        return tr("module {}").format(device)
    if sensor := sensor_at(site, device):
        kind, address = sensor
        return _SENSORS[kind].format(address, f"АДР3-АДР0 = {address:04b}")
    return tr("device {}").format(device)


def setting_names(settings: Iterable[Setting]) -> Text:
    """Such as "register 8, 930-935; coil 260"."""
    spans: dict[str, list[list[int]]] = {}
    for setting in sorted(settings, key=lambda each: each.address):
        known, last = spans.setdefault(setting.table, []), setting.address + len(setting.values) - 1
        if known and known[-1][1] + 1 == setting.address:
            known[-1][1] = last
        else:
            known.append([setting.address, last])
    listed = {
        table: ", ".join(f"{a}-{b}" if b > a else str(a) for a, b in each)
        for table, each in spans.items()
    }
    return joined((_TABLES[table].format(each) for table, each in listed.items()), "; ")


def about_device(site: Site, key: str, device: int, kind: str, text: Text) -> Finding:
    """A finding whose sentence is the device's name, followed by `text`."""
    return Finding(
        key, kind, device, verbatim("{} {}").format(device_name(site, key, device), text)
    )
