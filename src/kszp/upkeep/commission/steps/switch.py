"""Taking the detector out of the interlocking for the checks, and putting it back."""

from collections.abc import Iterator

from kszp.messages.text import tr
from kszp.reports.record import Check
from kszp.site.model import Site
from kszp.upkeep.commission.observer import Observer

OFF = tr("The detector is switched off")
ON = tr("The detector is switched on again")
_YES = tr("yes")
_PROTECT = tr(
    "Protect the crossing by the railway's own rules, and switch the detector off at the panel."
)
_PROTECT_UNSEEN = tr(
    "Protect the crossing by the railway's own rules, and take the detector out of the "
    "interlocking. The controller can't see that, because switched_off is not wired."
)
_CONFIRM = tr("When that is done, type yes and press Enter.")
_BY_WORD = tr("by the technician's word: no contact shows it")
_NO_TRAINS = tr("no contact shows it, but simulated devices stop no train")
_NO_KEYBOARD = tr("no contact shows it, and there is no keyboard to confirm it at")
_PUT_BACK = tr("Put the detector back into the interlocking.")


def switch_off(observer: Observer, *, is_simulated: bool) -> Iterator[Check]:
    if is_wired(observer.site):
        observer.ask(_PROTECT, "switch", input="switched_off", on=True)
        observer.until(tr("the switch-off"), lambda f: f.inputs["switched_off"])
        observer.must_be_off = True
        yield Check("switch", OFF, "passed", _YES)
        return
    observer.tell(_PROTECT_UNSEEN)
    if is_simulated:
        yield Check("switch", OFF, "passed", _NO_TRAINS)
    elif observer.typed:
        for answer in observer.answers(_CONFIRM, _CONFIRM, OFF):
            if answer.lower() in _YES.in_each_language().values():
                break
        yield Check("switch", OFF, "passed", _BY_WORD)
    else:
        yield Check("switch", OFF, "skipped", _NO_KEYBOARD)


def switch_on(observer: Observer) -> Iterator[Check]:
    if not is_wired(observer.site):
        observer.tell(_PUT_BACK)
        return
    observer.must_be_off = False
    how = tr("Switch the detector on.")
    observer.ask(how, "switch", input="switched_off", on=False)
    observer.until(tr("the switch-on"), lambda f: not f.inputs["switched_off"])
    yield Check("switch", ON, "passed", _YES)


def is_wired(site: Site) -> bool:
    return any(name == "switched_off" for each in site.modules for name, _, _ in each.contacts)
