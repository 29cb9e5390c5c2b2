"""`kszp explain`."""

import argparse
import json

from kszp.cli import OK
from kszp.display.fault_codes import explain
from kszp.files.errors import InputError, fault_code, shown
from kszp.messages.text import tr


def main(arguments: argparse.Namespace) -> int:
    code = fault_code(arguments.code)
    found = explain(code)
    if found is None:
        cause = tr("{} is not a fault code of this controller")
        raise InputError(cause.format(shown(arguments.code)))
    meaning, remedy = found
    if arguments.json:
        print(
            json.dumps(
                {
                    "code": code,
                    "meaning": meaning.in_each_language(),
                    "remedy": remedy.in_each_language(),
                }
            )
        )
    else:
        print(f"{code}  {meaning.en}. {remedy.en}.\n       {meaning.to('ru')}. {remedy.to('ru')}.")
    return OK
