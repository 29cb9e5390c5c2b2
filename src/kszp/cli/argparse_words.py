"""The sentences that argparse itself prints. Python ships no translation of them."""

import argparse

from kszp.messages.text import tr

# The English must be argparse's own, letter for letter.
_SENTENCES = (
    tr("usage: "),
    tr("positional arguments"),
    tr("options", context="command line"),
    tr("show this help message and exit"),
    tr("%(prog)s: error: %(message)s\n"),
    tr("argument %(argument_name)s: %(message)s"),
    tr("the following arguments are required: %s"),
    tr("one of the arguments %s is required"),
    tr("not allowed with argument %s"),
    tr("unrecognized arguments: %s"),
    tr("ignored explicit argument %r"),
    tr("expected one argument"),
    tr("expected at least one argument"),
    tr("expected %s arguments"),
    tr("invalid %(type)s value: %(value)r"),
    tr("ambiguous option: %(option)s could match %(matches)s"),
)
_BY_ENGLISH = {sentence.en: sentence for sentence in _SENTENCES}


def translate_argparse() -> None:
    """argparse looks each sentence up through two names that it imports from gettext.

    gettext's own settings would not do: they follow only the environment, and not --lang.
    """
    vars(argparse).update(_=_translated, ngettext=_translated_count)


def _translated(english: str | None) -> str | None:
    return str(_BY_ENGLISH[english]) if english in _BY_ENGLISH else english


def _translated_count(one: str, several: str, count: int) -> str | None:
    return _translated(one if count == 1 else several)
