"""`kszp scanner read` and `kszp scanner decode`."""

from argparse import Namespace
from pathlib import Path

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import FILE, SECONDS, Commands, N, Options
from kszp.cli.printing import remark
from kszp.cli.values import number, whole_within
from kszp.messages.text import tr
from kszp.site.scanner_protocols import PROTOCOLS


def add_to(commands: Commands) -> None:
    tools = commands.with_tools("scanner", tr("tools for one laser scanner"))

    about = tr("show a live scanner's model, settings and health, and a picture of its scan")
    add = _with_protocol(tools.add("read", about, read)).value
    about = tr("HOST:PORT, or a Hokuyo's serial port such as /dev/ttyACM0")
    add("address", tr("ADDRESS"), about)
    add("--seconds", SECONDS, tr("how long to listen"), type=number(0.2, 600), default=2.0)
    about = tr("a serial port's speed")
    add("--baud", N, about, type=whole_within(9600, 4_000_000), default=115200)
    about = tr("keep the scanner's bytes, for `kszp scanner decode`")
    add("--record", FILE, about, type=Path)

    about = tr("read the scans in a file of the bytes that a scanner sent")
    add = _with_protocol(tools.add("decode", about, decode)).value
    add("file", FILE, tr("the file, or - for standard input"))


def _with_protocol(options: Options) -> Options:
    about = tr("the scanner's protocol")
    options.value("--protocol", None, about, required=True, type=str.lower, choices=PROTOCOLS)
    return options


def read(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.upkeep.one_scanner import read_scanner

    reading = read_scanner(
        arguments.address,
        arguments.protocol,
        baud=arguments.baud,
        seconds=arguments.seconds,
        record=arguments.record,
        remark=remark,
    )
    if arguments.json:
        _print_compact_json(reading.for_programs())
    else:
        for text in reading.for_people():  # the picture is one text of many lines
            print(text)
    remark(*reading.remarks())
    return FAILED if reading.heard.problem else OK


def decode(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.upkeep.one_scanner import decode_capture

    on_scan = _print_compact_json if arguments.json else None
    description, remarks = decode_capture(arguments.file, arguments.protocol, on_scan, remark)
    if not arguments.json:
        print(*description, sep="\n")
    remark(*remarks)
    return OK


def _print_compact_json(value: object) -> None:
    import orjson  # a capture may hold millions of distances

    print(orjson.dumps(value).decode())
