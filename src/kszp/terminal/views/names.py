"""What the page calls each relay, input and class of event."""

from typing import Any

from kszp.archive.entries import CLASSES
from kszp.core.scan import Inputs
from kszp.display.journal_rows import class_name
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS, RELAY_NAMES
from kszp.messages.language import Language
from kszp.messages.text import tr
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS

_AT_REST = {
    "PT": tr("no pre-alarm"),
    "T": tr("no alarm"),
    "B": tr("blockers not held"),
    "KI": tr("no fault", context="relay"),
    "SSP": tr("no speed limit"),
    "KzP": tr("zone not obstructed"),
    "PO": tr("no pre-failure"),
    "RVG": tr("no spoken warning"),
    "RVG1": tr("no spoken warning"),
    "KDzL": tr("no cleaning needed"),
    "VO": tr("heater off", context="relay"),
    "M": tr("no lamp flashes"),
    "KF": tr("power supply healthy"),
}
# A relay's meaning says what is wrong, except for these, where it only says what the relay is for.
_SIGNALLING = RELAY_MEANINGS | {
    "VO": tr("heater on", context="relay"),
    "M": tr("warning lamps flash"),
    "KF": tr("power supply fault"),
}


def names_object(language: Language) -> dict[str, Any]:
    """Inputs and classes have the journal's own names, so that its search finds what is shown."""
    inputs = *Inputs._fields, *SECTIONS, *SURGE_PROTECTORS
    return {
        "relays": [
            {
                "id": relay,
                "name": name.to(language),
                "meaning": RELAY_MEANINGS[relay].to(language),
                "at_rest": _AT_REST[relay].to(language),
                "signalling": _SIGNALLING[relay].to(language),
            }
            for relay, name in RELAY_NAMES.items()
        ],
        "input_names": {name: text_of(name).capitalised().to(language) for name in inputs},
        "class_names": {name: class_name(language, name) for name in CLASSES},
    }
