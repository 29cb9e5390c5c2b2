"""Why a reply or a telegram was not accepted, in words for people.

Programs read the causes themselves, in JSON and in the metrics, so those are never translated.
"""

from kszp.field.scanners.problems import FLAWS
from kszp.messages.text import Text, tr, verbatim

_MODBUS_REPLIES = {
    "lost": tr("no reply", context="bad reply"),
    "garbled": tr("a garbled reply", context="bad reply"),
    "refused": tr("a refusal", context="bad reply"),
    "doubled": tr("two replies", context="bad reply"),
    "wrong identity": tr("another sensor's reply"),
    "old sweep": tr("an old measurement"),
    "late": tr("a late reply"),
}
_REPLIES = {**_MODBUS_REPLIES, **{str(flaw): text for flaw, text in FLAWS.items()}}
_APPS_TELEGRAMS = {
    "length": tr("a wrong length"),
    "magic": tr("not a KSZP telegram"),
    "version": tr("an unknown version"),
    "signature": tr("a wrong signature"),
    "format": tr("a wrong format"),
    "crossing": tr("another crossing"),
    "reflected": tr("the controller's own telegram"),
    "addressee": tr("another addressee"),
    "sender": tr("an unknown sender"),
    "order": tr("out of order", context="telegram"),
    "boot": tr("a wrong boot id in the echo"),
    "stale": tr("a stale echo"),
}


def bad_reply_text(cause: str) -> Text:
    """For a cause in `BadReplies`, from a Modbus device or from a scanner."""
    return _REPLIES.get(cause) or verbatim(cause)


def apps_refusal_text(cause: str) -> Text:
    """For a `Refusal`. A recording may hold a cause that this version does not know."""
    return _APPS_TELEGRAMS.get(cause) or verbatim(cause)
