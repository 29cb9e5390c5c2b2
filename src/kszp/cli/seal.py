"""`kszp seal`."""

import argparse
import json
from pathlib import Path

from kszp.cli import OK
from kszp.files.errors import InputError
from kszp.site.background import background_path
from kszp.site.config.site_file import load_site
from kszp.site.seal import seal


def main(arguments: argparse.Namespace) -> int:
    site = load_site(arguments.site)
    if Path(site.path) != Path(arguments.site):
        raise InputError(f"{arguments.site}: this is a bundled site; seal a copy of {site.path}")
    if site.seal != site.checksum or site.untaught:
        seal(site)
    if arguments.json:
        print(json.dumps({"checksum": site.checksum}))
    else:
        print(f"{site.path} is sealed with the checksum {site.checksum}.")
        if site.backgrounds:
            print(f"The seal covers {background_path(site)} too, so teaching again breaks it.")
    return OK
