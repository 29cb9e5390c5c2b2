"""The meaning and the remedy of each code of a scanner. `{}` is its number in the site file."""

from kszp.messages.text import tr

OF_SCANNERS = {
    "silent": (
        tr("No scans from scanner {}"),
        tr("Check its power, cable and address; `kszp doctor` says more"),
    ),
    "frozen": (
        tr("Scanner {} repeats an old scan"),
        tr("Switch it off and on. If this happens again, replace it"),
    ),
    "stranger": (
        tr("What answers for scanner {} does not speak its protocol"),
        tr("Check its protocol and port in the site file; `kszp doctor` says more"),
    ),
    "garbled": (
        tr("The telegrams of scanner {} are damaged"),
        tr("Check its cable, its shield and the network switch"),
    ),
    "error": (
        tr("Scanner {} reports an error of its own"),
        tr("Clean its window and read its status with `kszp doctor`; then replace it"),
    ),
    "blind": (
        tr("Scanner {} is blind: it has lost its background"),
        tr(
            "Clean its window, remove what stands in front of it, and check its tilt. If the "
            "surroundings have changed, teach the background again"
        ),
    ),
    "turned": (
        tr("Scanner {} has been knocked round"),
        tr("Turn it back with the terminal's Scanners page, and tighten its mount"),
    ),
    "changed": (
        tr("The sector or step of scanner {} is not the one that was taught"),
        tr("Restore its settings, or teach the background again"),
    ),
    "dirty": (
        tr("Pre-failure: the window of scanner {} is dirty"),
        tr("Clean it with a soft, damp cloth"),
    ),
    "blocked": (
        tr("The view of scanner {} has been blocked for long"),
        tr("Remove snow, grass or objects in front of it, unless the cause is a blizzard"),
    ),
}
