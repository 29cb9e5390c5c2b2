"""`kszp apps`: tools for whoever writes the APPS side."""

import argparse
import json

from kszp.cli import FAILED, OK, apps_peer
from kszp.field.apps.decoding import decode
from kszp.field.apps.key import write_new_key


def main(arguments: argparse.Namespace) -> int:
    if arguments.tool == "decode":
        found = decode(" ".join(arguments.hex), arguments.site, arguments.key)
        print(
            *[json.dumps(found.for_programs())] if arguments.json else found.for_people(), sep="\n"
        )
        return FAILED if found.refused else OK
    if arguments.tool == "peer":
        return apps_peer.main(arguments)
    write_new_key(arguments.file)
    said = f"Wrote a new key to {arguments.file}, for its owner's eyes only. APPS needs the same."
    print(json.dumps({"key_file": str(arguments.file)}) if arguments.json else said)
    return OK
