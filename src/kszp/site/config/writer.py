"""A site's file written again, to be kept in any folder."""

from pathlib import Path
from typing import Any

from kszp.files.addresses import format_address
from kszp.files.toml_reader import read_toml
from kszp.files.toml_writer import toml_document
from kszp.site.config.lines import LINE_SETTINGS
from kszp.site.config.profiles import is_file_name
from kszp.site.config.site_file import FORMAT
from kszp.site.model import Lines, Site


def site_text(site: Site) -> str:
    """All that the site's own file says, but for its seal, with its ports and addresses as now."""
    return toml_document(portable(site, read_toml(Path(site.path))))


def portable(site: Site, said: dict[str, Any]) -> dict[str, Any]:
    """The site file's data, `said`, with every relative path made absolute."""
    path = Path(site.path)
    data: dict[str, Any] = {"name": site.name} | said
    data.pop("seal", None)
    data["lines"] = _settings(site.lines, Lines())
    for key, port in site.lines.ports:
        own = _settings(site.lines.of(key), site.lines)
        data["lines"][key] = {"port": port, **own} if own else port
    for entry, scanner in zip(data.get("scanners", []), site.scanners, strict=True):
        entry["address"] = scanner.address
    if apps := site.apps:
        data["apps"] |= {
            "listen": format_address(apps.listen),
            "peers": [
                {"sender": sender, "address": format_address(at)} for sender, at in apps.peers
            ],
            "key_file": str(Path(apps.key_file).resolve()),
        }
    for table in [data.get("sensors", {}), *data.get("wiring", {}).get("modules", [])]:
        if is_file_name(table.get("profile", "")):
            table["profile"] = str((path.parent / table["profile"]).resolve())
    if tls := site.terminal.tls:
        files = (str(Path(name).resolve()) for name in tls)
        data["terminal"].update(zip(("tls_certificate", "tls_key"), files, strict=True))
    return data


def geometry_text(site: Site) -> str:
    """A site file with only what verdicts depend on, which is enough for a replay."""
    sensors = {
        "transmitters": list(map(vars, site.transmitters)),
        "receivers": list(map(vars, site.receivers)),
        "excluded_beams": sorted(site.excluded_beams),
    }
    timing = {key: value for key, value in vars(site.timing).items() if value is not None}
    tables: dict[str, Any] = {"crossing": vars(site.crossing), "sensors": sensors, "timing": timing}
    if not site.beams:
        del tables["sensors"]
    if site.scanners:
        tables["scanners"] = list(map(vars, site.scanners))
        tables["small_things"] = vars(site.small_things)
    return toml_document({"format": FORMAT, "name": site.name, **tables})


def _settings(line: Lines, otherwise: Lines) -> dict[str, Any]:
    given = {key: getattr(line, key) for key in LINE_SETTINGS}
    return {key: value for key, value in given.items() if value != getattr(otherwise, key)}
