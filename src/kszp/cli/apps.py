"""`kszp apps`: tools for whoever writes the APPS side."""

from argparse import Namespace
from pathlib import Path

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import FILE, SITE, SITE_HELP, Commands
from kszp.cli.printing import print_json, say
from kszp.messages.text import tr

_WROTE = tr("Wrote a new key to {}. Only its owner can read it. APPS needs the same key.")


def add_to(commands: Commands) -> None:
    about = tr("tools for the link to APPS, the crossing's signalling")
    tools = commands.with_tools("apps", about)

    about = tr("write a new key that only its owner can read")
    add = tools.add("keygen", about, keygen).value
    about = tr("the file to write")
    add("file", FILE, about, type=Path, nargs="?", default=Path("apps.key"))

    about = tr("explain a telegram, and why it would be refused")
    add = tools.add("decode", about, decode).value
    about = tr("its bytes in hexadecimal, or - for standard input")
    add("hex", tr("HEX"), about, nargs="+")
    about = tr("check the signature, the crossing and the sender against this site")
    add("--site", SITE, about)
    add("--key", FILE, tr("check the signature with this key"), type=Path)

    about = tr("play APPS on the site's peer addresses, with flags that you type")
    options = tools.add("peer", about, peer)
    options.value("site", SITE, SITE_HELP)
    options.duration()


def keygen(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.field.apps.key import write_new_key

    write_new_key(arguments.file)
    if arguments.json:
        print_json({"key_file": str(arguments.file)})
    else:
        say(_WROTE.format(str(arguments.file)))
    return OK


def decode(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.field.apps import decoding

    found = decoding.decode(" ".join(arguments.hex), arguments.site, arguments.key)
    if arguments.json:
        print_json(found.for_programs())
    else:
        say(*found.for_people())
    return FAILED if found.refused else OK


def peer(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.field.apps.decoding import apps_of
        from kszp.studies.apps_peer import play_apps

    play_apps(apps_of(arguments.site), arguments.duration, as_json=arguments.json)
    return OK
