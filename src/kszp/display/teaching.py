"""Why teaching is refused, and what it warns of."""

from kszp.core.rays.teaching import Remark
from kszp.messages.text import Text, printable, tr

_SENTENCES = {
    "too short": tr(
        'Scanner "{}" gave {:.0f} good scans in {:.1f} s. Teaching needs at least 10, over 3 s or '
        "more. Check its link and its status."
    ),
    "stands in the zone": tr(
        'Scanner "{}" sees something that stands in the zone, near x = {:z.1f} m, y = {:z.1f} m. '
        "It may be a vehicle. Clear the zone, or correct the scanner's place, heading and tilt."
    ),
    "moves": tr(
        'Scanner "{}" sees something that moves in the zone, near x = {:z.1f} m, y = {:z.1f} m. '
        "Teach again when the crossing is empty."
    ),
    "error values": tr(
        'Most rays of scanner "{}" give error values. Clean its window, and shade it from the sun.'
    ),
    "little background": tr(
        'Scanner "{}" has a steady background on {:.0f} rays, and needs {:.0f} to notice that it '
        "is blind or has been turned. Put up a fence or a board outside the zone, in its view."
    ),
    "dirty": tr('Scanner "{}" reports a dirty window. Clean it, and teach again.'),
    "not proved clear": tr(
        "With this background the empty crossing is not proved clear near x = {1:z.1f} m, "
        "y = {2:z.1f} m, so the relays would stay released. Move a scanner, or what hides it."
    ),
}
NO_SCANNERS = tr("{} has no scanners, and beams need no teaching")
BUNDLED = tr("{}: this is a bundled site; teach a copy of {}")
RUNNING = tr(
    "A controller is running with this site. Stop it first, or switch the detector off and teach "
    "from the terminal."
)
QUESTION = tr("Is the crossing empty, with no vehicle, person or train in the zone? [y/N]")
NEEDS_YES = tr("teaching must be confirmed. See that the crossing is empty, and add --yes")
NOT_CONFIRMED = tr("That is not confirmed.")
CUT_SHORT = tr("The trace is long, and was read only up to {:.0f} s.")
SEAL_BROKEN = tr(
    "The background is part of the seal, which is now broken. Run `kszp seal {}` again."
)
WARNING = tr("Warning: {}")
SAVED = tr("The background is saved as {}.")
NOT_SAVED = tr("Nothing was taught.")


def remark_text(remark: Remark) -> Text:
    return _SENTENCES[remark.kind].format(printable(remark.scanner), *map(float, remark.figures))
