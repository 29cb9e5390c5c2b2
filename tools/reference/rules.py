"""The index of the rules, with a link to each."""

from itertools import groupby

from kszp.display.rules import RULES
from kszp.messages.language import Language
from tools.reference.markdown import table

_HEADING = {"en": ("Letter", "Rules"), "ru": ("Буква", "Правила")}


def rule_index(language: Language) -> str:
    rows = []
    for letter, rules in groupby(RULES, lambda rule: rule.number[0]):
        links = (
            f"[{rule.number}](#{rule.number.lower()}) {rule.title.to(language)}" for rule in rules
        )
        rows.append((letter, "<br>".join(links)))
    return table(_HEADING[language], rows)
