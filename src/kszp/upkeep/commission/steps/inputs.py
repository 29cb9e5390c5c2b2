"""Has each wired input worked once, and checks that this input changes, and no other instead."""

from collections.abc import Iterator

from kszp.messages.text import Text, joined, tr
from kszp.reports.record import Check
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS
from kszp.site.model import Site
from kszp.upkeep.commission.observer import Observer

# Each input's name, and what to do to it.
INPUTS = {
    "notice": (tr("Notice"), tr("Give a test notice, then end it.")),
    "closed": (tr("Closed"), tr("Close the crossing, then open it.")),
    "track_occupied": (
        tr("Track occupied"),
        tr("Shunt the section on the crossing, then free it."),
    ),
    "emergency_open": (tr("Emergency opening"), tr("Give emergency opening, then cancel it.")),
    "reset": (tr("Reset button"), tr("Hold the reset button for a second.")),
    "charger_failed": (tr("Charger"), tr("Switch the charger off, then on.")),
    "main_feeder_failed": (tr("Main feeder"), tr("Switch the main feeder off, then on.")),
    "reserve_feeder_failed": (tr("Reserve feeder"), tr("Switch the reserve feeder off, then on.")),
    "surge_protector_failed": (
        tr("Surge protectors"),
        tr("Take a surge protector out, and put it back."),
    ),
    **{
        name: (
            tr("Section of track {}").format(n),
            tr("Shunt the section of track {} on the crossing, then free it.").format(n),
        )
        for n, name in enumerate(SECTIONS, 1)
    },
    **{
        name: (
            tr("Surge protector {}").format(n),
            tr("Take surge protector {} out, and put it back.").format(n),
        )
        for n, name in enumerate(SURGE_PROTECTORS, 1)
    },
}
# The terminal shows a common input as on while any of its numbered ones is.
_COMMON = dict.fromkeys(SECTIONS, "track_occupied") | dict.fromkeys(
    SURGE_PROTECTORS, "surge_protector_failed"
)
_FROM_SIGNALLING = ("notice", "closed", "track_occupied", "emergency_open")
_CROSSED = tr("it stayed at rest while another changed: {}. Check for crossed wires")
_TOGETHER = tr("another changed with it: {}. Check that each has its own contact")


def wired(site: Site) -> list[str]:
    contacts = {name for module in site.modules for name, _, _ in module.contacts}
    if site.apps:
        contacts.update(_FROM_SIGNALLING)
    if SECTIONS[0] in contacts:  # then no verdict rests on the common section
        contacts.discard("track_occupied")
    return [name for name in INPUTS if name in contacts]


def operate(observer: Observer, name: str) -> Iterator[Check]:
    """Other inputs may change with this one. A notice, for example, closes the crossing."""
    title, how = INPUTS[name]
    at_rest = tr("“{}” to be at rest").format(title)
    (before,) = observer.until(at_rest, lambda frame: not frame.inputs[name])
    observer.expects_notice = name in _FROM_SIGNALLING + SECTIONS
    observer.ask(how, "operate", input=name)
    others: set[str] = set()
    for frame in observer.frames(lambda: tr("“{}” to change").format(title)):
        if frame.inputs[name]:
            break
        changed = {each for each, on in frame.inputs.items() if on and not before.inputs[each]}
        changed -= {_COMMON[each] for each in changed if each in _COMMON}
        if others and not changed:
            yield Check("inputs", title, "failed", _CROSSED.format(_titles(others)))
            return
        others |= changed
    same_kind = [
        each for each in frame.inputs if name in _COMMON and _COMMON.get(each) == _COMMON[name]
    ]
    came_on = {each for each in same_kind if frame.inputs[each] and not before.inputs[each]}
    if together := came_on - {name}:
        yield Check("inputs", title, "failed", _TOGETHER.format(_titles(together)))
        return
    observer.until(at_rest, lambda frame: not frame.inputs[name])
    seen = tr("came and went")
    if others:
        seen = tr("{}, after: {}").format(seen, _titles(others))
    yield Check("inputs", title, "passed", seen)


def _titles(names: set[str]) -> Text:
    return joined(title for name, (title, _) in INPUTS.items() if name in names)
