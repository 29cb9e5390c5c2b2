"""`kszp seal`."""

from argparse import Namespace

from kszp.cli import OK, slow_imports
from kszp.cli.options import SITE, SITE_FILE_HELP, Commands
from kszp.cli.printing import print_json, say
from kszp.messages.text import tr

_SEALED = tr("{} is sealed with the checksum {}.")
_WITH_BACKGROUND = tr("The seal covers {} too, so teaching again breaks it.")


def add_to(commands: Commands) -> None:
    about = tr("write a site's checksum into its file, so that `kszp run` refuses any change")
    commands.add("seal", about, main).value("site", SITE, SITE_FILE_HELP)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.site.background import background_path
        from kszp.upkeep.sealing import seal_site

    site = seal_site(arguments.site)
    if arguments.json:
        print_json({"checksum": site.checksum})
    else:
        say(_SEALED.format(site.path, site.checksum))
        if site.backgrounds:
            say(_WITH_BACKGROUND.format(str(background_path(site))))
    return OK
