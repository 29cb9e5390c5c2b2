"""A crossing's own figures in words, so that an engineer can compare them with the survey."""

from kszp.messages.text import Text, figure, joined, tr
from kszp.site import geometry
from kszp.site.model import Crossing

_WIDTHS = tr("{:g} m wide, and the deck {:g} m")
_TRACKS = tr("at {} m along the road's axis, and at {:g}° to it")
_SPACING = tr("{} m between the axes, square to the tracks")
_SKEW = tr(
    "--tracks is measured along the road's axis. At {:g}° the spacing is {}. If you meant to give "
    "the spacing, use --track-spacing."
)


def rows(crossing: Crossing) -> list[tuple[Text, Text]]:
    axes = joined((figure("{:g}", each) for each in crossing.tracks_m), "; ")
    return [
        (tr("Road"), _WIDTHS.format(crossing.road_width_m, crossing.deck_width_m)),
        (tr("Tracks"), _TRACKS.format(axes, crossing.angle_deg)),
        *[(tr("Spacing"), spacing(crossing))] * (len(crossing.tracks_m) > 1),
    ]


def spacing(crossing: Crossing) -> Text:
    spacings = (figure("{:.2f}", each) for each in geometry.track_spacings_m(crossing))
    return _SPACING.format(joined(spacings, "; "))


def skew_note(crossing: Crossing) -> list[Text]:
    """A remark for a user who gave the axes of skew tracks, and may have meant their spacing."""
    is_skew = crossing.angle_deg != 90 and len(crossing.tracks_m) > 1
    return [_SKEW.format(crossing.angle_deg, spacing(crossing))] * is_skew
