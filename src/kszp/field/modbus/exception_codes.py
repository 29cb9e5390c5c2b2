"""What a Modbus exception, a device's refusal of a request, means and what to do about it."""

from kszp.messages.text import Text, tr

_PROFILE = tr("Check the profile and the firmware.")
_WAIT = tr(
    "It is alive and its wires are good. Let it finish starting or saving, take any other master "
    "off the line, and if that does not help, set a longer gap_s for this line."
)
_RESTART = tr("Switch it off and on. If that does not help, replace it.")
_CONVERTER = tr(
    "That is a converter speaking for it. Set the converter to pass bytes unchanged, and check the "
    "device's power, wires and address."
)
_MEANINGS = {
    1: (tr("no such function"), _PROFILE),
    2: (tr("no such address"), _PROFILE),
    3: (tr("wrong value"), _PROFILE),
    4: (tr("device failure"), _RESTART),
    5: (tr("still working on it"), _WAIT),
    6: (tr("busy"), _WAIT),
    8: (tr("memory error"), _RESTART),
    10: (tr("no path through the gateway"), _CONVERTER),
    11: (tr("no answer behind the gateway"), _CONVERTER),
}
_UNKNOWN = (
    tr("not a standard one"),
    tr("Look it up in the maker's manual."),
)
_REFUSES = tr("answers with Modbus exception {} ({}). {}")


def explained(exception: int) -> Text:
    """The rest of a sentence that begins with the device's name."""
    return _REFUSES.format(exception, *_MEANINGS.get(exception, _UNKNOWN))
