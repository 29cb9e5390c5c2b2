"""The sentences of the warnings about scanners: what would go wrong, and what to change."""

from kszp.messages.text import tr

ALONE = tr(
    'Scanner {} is alone. Whatever a vehicle hides from it is "not proved clear", so traffic will '
    "raise false alarms, and one fault stops every train. Add a scanner at the opposite corner of "
    "the crossing."
)
ONE_SIDE = tr(
    "The clearance near {} is seen from one side of the road only. A queue in the nearer lane "
    'hides the other lane, which is then "not proved clear". Add a scanner across the road, or '
    "take a model with a longer range."
)
OUT_OF_SIGHT = tr(
    "No scanner sees the clearance near {}, so a person or a small load there would be missed. "
    "Turn or move a scanner toward that place, or add one."
)
COARSE = tr(
    "Near {} the rays are {:.2f} m apart, so fewer than two may hit a person. Set a finer step in "
    "the scanner and in step_deg, or move a scanner closer."
)
HIDDEN_TRACK = tr(
    "A train on the track at {:g} m would hide a car on the track at {:g} m. Put a scanner on "
    "that track's side of the train, near enough to see all of it."
)
APPROACH = tr(
    "Only {:.1f} m of the track at {:g} m is in sight beyond the road's edge on the {} side{}, and "
    "{:g} m are needed to recognise a train. A train from there would raise the alarm. Turn or "
    "move a scanner toward that part of the track, and clear what stands in its way."
)
BESIDE_TRAIN = tr(" while a train is on the track at {:g} m")
SEES_NOTHING = tr("Scanner {} sees none of the zone. Check its place, heading_deg and range_m.")
FLANK = tr(
    "Scanner {} looks along the road, mostly at under {:g} degrees to it. It sees only the flank "
    "of the nearest vehicle, and at that angle paint returns little. Move it toward the tracks, "
    "or further from the road."
)
NEAR_ROAD = tr(
    "Scanner {} is {:.2f} m from the road's edge, where vehicles and ploughs may hit it and will "
    "splash its window. Move it to {:g} m or more."
)
NEAR_TRACK = tr(
    "Scanner {} is {:.2f} m from the axis of the track at {:g} m, where a train's load or a "
    "plough may hit it. Move it to {:g} m or more."
)
LOW = tr(
    "Scanner {} is only {:g} m above the road, so its rays will meet snow and the road's crown, "
    "and pass under a car's body. Mount it at {:g} to {:g} m."
)
HIGH = tr(
    "Scanner {} is {:g} m above the road, so its rays will pass over a low bonnet, a fallen load "
    "or a small child. Mount it at {:g} to {:g} m."
)
SLOW = tr(
    "Scanner {} gives {:g} scans a second, so a few lost scans make a fault, and a person is "
    "harder to tell from snow. Set {:g} or more in the scanner and in rate_hz."
)
RANGE = tr(
    "Scanner {} has range_m = {:g}, but the {} is sure to see a dark target only up to {:g} m. A "
    "dark car beyond that could be taken for an empty road. Lower range_m, unless the data sheet "
    "of your variant gives more at 10 % remission."
)
FIELD = tr(
    "Scanner {} is planned with a field of {:g} degrees, but the {} has {:g}. Set field_deg to "
    "that, and check again."
)
PROTOCOL = tr('Scanner {} has protocol = "{}", which the {} does not speak. Set it to "{}".')
FACING = tr(
    "Scanners {} and {} face each other at the same height, so each may dazzle the other. Mount "
    "them {:g} m or more apart in height, and give each its height_m."
)
UNUSABLE = tr(
    "The background can't be used, and `run` will refuse the site: {0}. With the crossing empty, "
    "run `kszp teach` again."
)
SHADOWED = tr(
    "With the background as taught, no ray reaches the road near {}, which would never be proved "
    "clear. Remove what stands in the way, or widen the sector that the scanner sends, and teach "
    "again."
)
NO_BACKGROUND = tr(
    "There is no background behind the clearance near {}, so a vehicle that returns no ray at all "
    "would be missed there. Put a fence or boards behind that place, as each scanner sees it, off "
    "the road and clear of trains, and teach again."
)
LITTLE_BACKGROUND = tr(
    "Scanner {} has a steady background on {} rays, and needs {} to notice that it is blind or "
    "has been knocked round. Put a fence or boards in its field, and teach again."
)
