"""The conversation for each protocol that a site file can name."""

from kszp.field.scanners.conversation import Conversation
from kszp.field.scanners.hokuyo import HokuyoConversation
from kszp.field.scanners.sick import SickConversation
from kszp.site.scanner_protocols import Protocol


def new_conversation(protocol: Protocol, now: float, *, serial: bool = False) -> Conversation:
    if protocol == "hokuyo-scip":
        return HokuyoConversation(now, serial=serial)
    return SickConversation(now, binary=protocol == "sick-cola-b")
