"""`kszp explain`: what a fault code or a rule's number means."""

import argparse
from typing import TYPE_CHECKING

from kszp.cli import OK, slow_imports
from kszp.cli.options import Commands
from kszp.cli.printing import print_json
from kszp.files.errors import InputError, fault_code, shown
from kszp.messages.text import tr

if TYPE_CHECKING:
    from kszp.display.fault_codes import Explanation
    from kszp.display.rules import Rule

_UNKNOWN = tr(
    "{} is not a fault code of this controller, such as L0311, nor a rule's number, such as O2"
)
_MORE = tr(
    "The manual has the whole rule: open /manual/reference/rules/#{0} on the terminal, or "
    "docs/reference/rules.md#{0}"
)


def add_to(commands: Commands) -> None:
    about = tr("say what a fault code or a rule means")
    options = commands.add("explain", about, main)
    about = tr("a fault code, such as L0311, or a rule's number, such as O2")
    options.value("code", tr("CODE"), about)


def main(arguments: argparse.Namespace) -> int:
    with slow_imports():
        from kszp.display.fault_codes import explain
        from kszp.display.rules import explain_rule

    code = fault_code(arguments.code)
    if rule := explain_rule(arguments.code):
        _print_rule(rule, arguments.json)
    elif fault := explain(code):
        _print_fault(code, fault, arguments.json)
    else:
        raise InputError(_UNKNOWN.format(shown(arguments.code)))
    return OK


def _print_rule(rule: "Rule", as_json: bool) -> None:
    if as_json:
        title, meaning = rule.title.in_each_language(), rule.meaning.in_each_language()
        print_json({"rule": rule.number, "title": title, "meaning": meaning})
    else:
        print(f"{rule.number}  {rule.title}\n{rule.meaning}\n{_MORE.format(rule.number.lower())}")


def _print_fault(code: str, fault: "Explanation", as_json: bool) -> None:
    if as_json:
        meaning, remedy = (text.in_each_language() for text in fault)
        print_json({"code": code, "meaning": meaning, "remedy": remedy})
    else:
        print(f"{code}  {fault.meaning}. {fault.remedy}.")
