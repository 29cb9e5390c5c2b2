"""What each relay is called, and what it means when it signals."""

from kszp.messages.text import tr

RELAY_NAMES = {
    "PT": tr("PT", context="relay"),
    "T": tr("T", context="relay"),
    "B": tr("B", context="relay"),
    "KI": tr("KI", context="relay"),
    "SSP": tr("SSP", context="relay"),
    "KzP": tr("KzP", context="relay"),
    "PO": tr("PO", context="relay"),
    "RVG": tr("RVG", context="relay"),
    "RVG1": tr("RVG1", context="relay"),
    "KDzL": tr("KDzL", context="relay"),
    "VO": tr("VO", context="relay"),
    "M": tr("M", context="relay"),
    "KF": tr("KF", context="relay"),
}
RELAY_MEANINGS = {
    "PT": tr("pre-alarm"),
    "T": tr("ALARM"),
    "B": tr("hold the blockers"),
    "KI": tr("fault"),
    "SSP": tr("slow to 20 km/h"),
    "KzP": tr("zone obstructed"),
    "PO": tr("pre-failure"),
    "RVG": tr("clear the crossing"),
    "RVG1": tr("do not stop here"),
    "KDzL": tr("clean the sensors"),
    "VO": tr("heating"),
    "M": tr("flasher"),
    "KF": tr("power supply"),
}
