"""`kszp devices`."""

from argparse import Namespace
from pathlib import Path

from kszp.cli import OK, slow_imports
from kszp.cli.options import FILE, Commands
from kszp.cli.sim import add_scenario_options
from kszp.messages.text import tr


def add_to(commands: Commands) -> None:
    about = tr("run the simulated devices alone, for any Modbus master")
    options = commands.add("devices", about, main)
    about = tr("the site file to write, with the devices' ports")
    options.value("--out", FILE, about, type=Path, default=Path("devices.toml"))
    about = tr("simulate no APPS, and keep the site's own addresses")
    options.flag("--no-apps", about)
    add_scenario_options(options, tr("an empty road"))


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.studies.device_server import serve_devices

    serve_devices(
        arguments.scenario,
        arguments.out,
        site_name=arguments.site,
        seed=arguments.seed,
        duration_s=arguments.duration,
        with_apps=not arguments.no_apps,
        as_json=arguments.json,
    )
    return OK
