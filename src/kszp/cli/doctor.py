"""`kszp doctor`."""

from argparse import Namespace

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import SITE, SITE_HELP, Commands
from kszp.cli.printing import print_json, remark, say
from kszp.messages.text import tr

_WAIT = tr("trying every line and scanner; this takes 10 s or more")


def add_to(commands: Commands) -> None:
    about = tr("try each line and scanner, and say what to fix; it drives no relay")
    options = commands.add("doctor", about, main)
    options.value("site", SITE, SITE_HELP)
    about = tr("also have the sensors measure, which tests line 3")
    options.flag("--sweep", about)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.field import loop
        from kszp.field.line_ports import ports_to_examine
        from kszp.site.config.site_file import load_site
        from kszp.upkeep.doctor.examination import examine
        from kszp.upkeep.doctor.report import for_people, for_programs

    site = load_site(arguments.site)
    ports = ports_to_examine(site)
    remark(_WAIT)
    found = loop.run(examine(site, ports, sweep=arguments.sweep))
    if arguments.json:
        print_json(for_programs(found))
    else:
        say(*for_people(found))
    return FAILED if found.findings else OK
