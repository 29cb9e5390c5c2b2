"""What each of the manual's numbered rules means, in a few plain sentences.

The core names a rule by its number alone, such as "O2", in the reason for a relay or an event.
`kszp explain` and the terminal look that number up here. The texts are in three files, in the order
of docs/reference/rules.md, which has each rule in full. A new rule needs an entry here and a
section there, under the same title in each language; the tests compare the two.
"""

from typing import NamedTuple

from kszp.display.rules import faults, sensors, verdicts
from kszp.files.errors import fault_code
from kszp.messages.text import Text


class Rule(NamedTuple):
    number: str
    title: Text
    meaning: Text


RULES = tuple(
    Rule(number, title, meaning)
    for number, (title, meaning) in (sensors.TEXTS | verdicts.TEXTS | faults.TEXTS).items()
)
# A number is typed with the same slips as a fault code, so both sides are folded in the same way.
_BY_FOLDED_NUMBER = {fault_code(rule.number): rule for rule in RULES}


def explain_rule(number: str) -> Rule | None:
    """Takes the number in either case and either alphabet, and a zero for the letter O."""
    return _BY_FOLDED_NUMBER.get(fault_code(number))
