"""`kszp campaign`."""

from argparse import Namespace
from pathlib import Path

from kszp.cli import FAILED, INTERRUPTED, OK, slow_imports
from kszp.cli.options import FOLDER, SEED_HELP, SITE, SITE_HELP, Commands, N
from kszp.cli.printing import print_json, say
from kszp.cli.traffic import add_traffic_options, traffic_file
from kszp.cli.values import number, whole_within
from kszp.messages.text import figure, tr, verbatim
from kszp.studies.campaign import USUAL_COUNTS

_TRIALS = whole_within(0, 10**7)
_PARTS = {
    "stalls": tr("stalled vehicles and fallen loads"),
    "faults": tr("stalls with a device fault"),
    "thaws": tr("stalls while thick ice falls off the sensors"),
    "trains": tr("closures for one train or two"),
    "life_stalls": tr("stalls among troubles"),
    "life_closures": tr("closures among troubles"),
    "hours": tr("hours of road traffic, of five kinds"),
}


def add_to(commands: Commands) -> None:
    about = tr("measure misses and false alarms by simulation")
    options = commands.add("campaign", about, main)
    add = options.value
    add("site", SITE, SITE_HELP)
    add("--seed", N, SEED_HELP, type=whole_within(0, 2**32 - 1), default=1)
    add("--first", N, tr("the first trial's number"), type=_TRIALS, default=0)
    about, usual = tr("how many processes to use"), tr("one for each core")
    add("--jobs", N, about, type=whole_within(1, 1024), default=usual)
    about = tr("a new folder for the results")
    add("--out", FOLDER, about, type=Path, default=verbatim("campaign-{}-1").format(SITE))
    title = tr("the parts; if you name any, or --traffic, only those run")
    add = options.group(title).value
    for part, about in _PARTS.items():
        kind = number(0, 10**5) if part == "hours" else _TRIALS
        usual = figure("{:g}", USUAL_COUNTS[part])
        add("--" + part.replace("_", "-"), N, about, type=kind, default=usual)
    add_traffic_options(options)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.site.config.site_file import load_site
        from kszp.studies.campaign.report import console_lines
        from kszp.studies.campaign.run import run_campaign

    site, given = load_site(arguments.site), vars(arguments)
    campaign = run_campaign(
        site,
        {part: given[part] for part in _PARTS if given[part] is not None},
        seed=arguments.seed,
        first=arguments.first,
        traffic=traffic_file(arguments),
        out=arguments.out,
        processes=arguments.jobs,
    )
    if arguments.json:
        print_json(campaign.summary)
    else:
        say(*console_lines(site, campaign.summary), tr("Report: {}").format(str(campaign.report)))
    return INTERRUPTED if not campaign.is_complete else FAILED if campaign.has_failed else OK
