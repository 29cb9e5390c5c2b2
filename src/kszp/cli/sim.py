"""`kszp sim`, and the options that `kszp devices` shares with it."""

from argparse import Namespace

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import SCENARIO, SEED_HELP, SITE, SITE_HELP, Commands, N, Options
from kszp.cli.printing import print_json, say
from kszp.cli.run import add_run_options
from kszp.cli.traffic import add_traffic_options, traffic_file
from kszp.cli.values import whole
from kszp.messages.text import Text, tr, verbatim


def add_to(commands: Commands) -> None:
    about = tr("run the controller against simulated devices")
    options = commands.add("sim", about, main)
    about = tr("describe the bundled scenarios, sites and lines")
    options.flag("--list", about)
    about = tr("run in virtual time, as fast as it can, with no serial ports and no terminal")
    options.flag("--fast", about)
    add_scenario_options(options, verbatim("demo"))
    add_run_options(options)
    add_traffic_options(options)


def add_scenario_options(options: Options, usual_scenario: Text) -> None:
    about = tr("a scenario file, or the name of a bundled one")
    options.value("scenario", SCENARIO, about, nargs="?", default=usual_scenario)
    its_own = tr("the scenario's own")
    options.value("--site", SITE, SITE_HELP, default=its_own)
    options.duration()
    options.value("--seed", N, SEED_HELP, type=whole, default=its_own)


def main(arguments: Namespace) -> int:
    if arguments.list:
        return _list(arguments)
    with slow_imports():
        from kszp.service.controller_run import RunOptions
        from kszp.studies.simulation import simulate

    has_passed = simulate(
        arguments.scenario,
        RunOptions(arguments.http, arguments.data, arguments.record, arguments.json),
        site_name=arguments.site,
        seed=arguments.seed,
        duration_s=arguments.duration,
        traffic=traffic_file(arguments),
        fast=arguments.fast,
    )
    return OK if has_passed else FAILED


def _list(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.studies.bundled import Bundled

    if arguments.json:
        print_json(Bundled().for_programs())
    else:
        say(*Bundled().for_people())
    return OK
