"""A scenario's description and a line's name, as people see them.

A file holds its text in one language. So the Russian of the bundled files comes from the
catalogue, through these tables. JSON takes the file's own text.
"""

from kszp.files.bundled import translated_if_bundled
from kszp.messages.text import Text, tr
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.railway import Line

_DESCRIPTIONS = (
    tr("APPS gives the notice, a car stalls, and the standby takes over during the alarm"),
    tr("The link to APPS fails with a car on the track: that counts as notice, so the alarm comes"),
    tr("A car stalls beside the track, and the train passes it at 20 km/h"),
    tr("APPS changes over during an alarm: the obstruction signals stay lit, and the train stops"),
    tr("A technician does what `kszp commission` asks from another window; or use its --rehearse"),
    tr("A dark car stalls on the track, and then a high trailer that shows only its wheels"),
    tr("Traffic and a train go by; then a car stalls on the track, and the alarm is raised"),
    tr("24 m at 8 km/h passes the signal just ahead of the notice, and counts as moving"),
    tr("The smallest obstacle falls askew on the track, under notice"),
    tr(
        "A broken rail gives notice with no train. The attendant opens the crossing, and no alarm"
        " comes"
    ),
    tr("Ice grows on the sensors for 40 minutes, then falls off while a car stands on the track"),
    tr("A car jumps the signal after the alarm time: the alarm at once, though it never stops"),
    tr("A cut line, noise, and an adapter unplugged: each is named, and the detector comes back"),
    tr("A train passes on one track, and a load falls from it on to the other, 4.1 m away"),
    tr("Two trains meet on the crossing and hide the tracks from both scanners: no alarm comes"),
    tr("Echoes, stray bytes, split, lost and late replies raise no fault, and a stall is found"),
    tr("A train stands on one track while a car stalls on the other"),
    tr("People walk over the closed crossing, and are no vehicle"),
    tr("One person walks over and raises nothing; another stops on the track, and the alarm comes"),
    tr("A person stops on the track as an express approaches, and the scanners stop the train"),
    tr("One scanner fails in seven ways, each with its own code, while the other goes on"),
    tr("Sun and snow raise nothing, and a stall is found in the snow; a blizzard is never clear"),
    tr("A load falls on one track while a train is on the other, and the second train stops"),
    tr("A car shuffles back and forth on the track, and is found by the time limit"),
    tr(
        "A train loses its shunt for 2 s on the crossing: the road stays closed, and no alarm comes"
    ),
    tr("A receiver falls silent and is named; a stall is still found, and the fault clears"),
    tr("A car stalls short of the track: the train is slowed to 20 km/h, and passes"),
    tr("The same stall with the detector switched off: nobody warns the driver"),
    tr("A car runs the red light and stalls: the alarm comes at once, but no brake is enough"),
    tr("A car stalls on the track as an express approaches, and the alarm stops the train"),
    tr("A car stalls on the track: the pre-alarm after 19 s, then the alarm as the notice comes"),
    tr("Heavy rain turns to snow over flowing traffic; a stall is still found"),
    tr("The alarm relay welds shut: the fault latches, and needs a repair and a reset"),
    tr("Ten minutes of mixed two-way traffic with one closure, and no verdict"),
    tr("A train halts on the crossing for a minute, and is no vehicle"),
    tr("A van is still there as the road blockers rise: relay B keeps the exit ones down for it"),
    tr(
        "Adjusted circuits hold on wet ballast. Under water the long ones read occupied, and the "
        "road closes"
    ),
)
_LINE_NAMES = (
    tr("Double track, 120 km/h, barriers and road blockers"),
    tr("Single track, 120 km/h, barriers"),
)


def scenario_title(scenario: Scenario) -> Text:
    return translated_if_bundled(scenario.description, scenario.path, "scenario", _DESCRIPTIONS)


def line_title(line: Line) -> Text:
    return translated_if_bundled(line.name, line.path, "line", _LINE_NAMES)
