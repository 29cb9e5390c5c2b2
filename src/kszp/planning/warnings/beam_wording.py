"""The sentences of the warnings about beams: what would go wrong, and what to move."""

from kszp.messages.text import tr

BEAM = tr("beam {}")
BEAMS = tr("beam {} and {} more")

BLIND_SITE = tr(
    "{}: this site has blind spots, where an obstacle goes unseen; `kszp check` lists them"
)
SINGLE_BEAM = tr(
    "Near {} an obstacle may cut only {}, so a bird in that beam would count as a vehicle. "
    "Add sensors there, or move them closer to the road and to each other."
)
PERSON = tr(
    "A person at {} would count as a vehicle. Add sensors there, or move them closer to each other."
)
WALKER = tr(
    "A person who walks at 3 km/h past {} covers a watched place in the clearance for {:.1f} s, "
    "and after the alarm time {:g} s raise the alarm. Add sensors near the clearance, or set the "
    "posts further back from the road."
)
QUEUE = tr(
    "A vehicle waiting at the signal at {:g} m would cut {}. "
    "Move the end sensors toward the tracks."
)
DESIGN_VEHICLE = tr(
    "A 24 m vehicle at 8 km/h would be taken for a stationary one: it covers the watched place at "
    "{} for {:.1f} s, and {:g} s are allowed. Add sensors near that place (between the tracks, "
    "if a post fits there), or raise timing.motion_grace_s."
)
ALARM_TIME = tr(
    "A 24 m vehicle at 8 km/h is seen in the clearance for {:.1f} s after it passes the signal, "
    "but the alarm time is {:.1f} s. Move the inner sensors closer to the clearance, or raise "
    "timing.alarm_time_s."
)
BESIDE_STOPS = tr(
    "A car {:g} m short of the clearance, at {}, would count as being in it, and stop the train. "
    "Move the inner sensors closer to the clearance and to the road."
)
BESIDE_UNSEEN = tr(
    "A car {:g} m short of the clearance, at {}, would not be seen. "
    "Lengthen the zone, and add sensors there."
)
VERGE = tr(
    "The road is narrow, and an obstacle that hangs over its edge at {} would not be seen. "
    "Set crossing.deck_width_m to {:g}, so that the proof covers the verge."
)
POST = tr("{} stands where a train would hit it. Move it.")
FEW_ACROSS = tr(
    "Beams cross the track at {:g} m in fewer than {} places, so a train may not be recognised, "
    "and would raise the alarm. Add sensors on both sides of the track."
)
NO_WAY_IN = tr(
    "On the {} side of the tracks there is no beam that a train can't cut, so a vehicle is not "
    "seen to drive in from there, and a train could hide it. Add a pair of sensors on that side."
)
OTHER_TRACK = tr(
    "A train on the track at {:g} m would hide a car on the track at {:g} m. "
    "Put a pair of sensors between the tracks."
)
NARROW_TRACKS = tr(
    "A train on the track at {:g} m would hide a car on the track at {:g} m, and no post fits "
    "between tracks under {:g} m apart. While a train is on one track, the other is not watched. "
    "A vehicle that is seen to drive in is remembered and raises the alarm, but a load that falls "
    "there is not found until the train has gone and the section reads free. Use laser scanners: "
    "`kszp design --scanner MODEL` places them."
)
