"""Has each scanner's cable pulled out, to prove that its address belongs to that very scanner."""

from collections.abc import Iterator

from kszp.core import codes
from kszp.messages.text import tr, verbatim
from kszp.planning.names import place_name
from kszp.reports.record import Check
from kszp.upkeep.commission.observer import Frame, Observer
from kszp.upkeep.commission.steps.stalls import SETTLE_S, relays_check

TITLE = tr('The cable of scanner "{}"')
_PULL = tr('Pull the data cable out of scanner "{}" itself, at {}.')
_ANOTHER = tr('scanner "{}" fell silent instead. Check that their addresses are not swapped')


def pull(observer: Observer, number: int) -> Iterator[Check]:
    scanners, title = observer.site.scanners, TITLE.format(observer.site.scanners[number].name)

    def silent(frame: Frame) -> list[int]:
        return [n for n in range(len(scanners)) if codes.scanner("silent", n) in frame.faults]

    def all_work(frame: Frame) -> bool:
        return all(frame.trusted) and not silent(frame)

    working = tr("every scanner to work")
    observer.until(working, all_work)
    how = _PULL.format(scanners[number].name, place_name(observer.sight.origin(number)))
    observer.ask(how, "pull_cable", scanner=number + 1)
    pulled = observer.until(tr("the scanner's fault"), silent, SETTLE_S)[-1]
    others, code = [n for n in silent(pulled) if n != number], codes.scanner("silent", number)
    seen = _ANOTHER.format(scanners[others[0]].name) if others else verbatim(code)
    what = tr("{} is out, and gives its code").format(title)
    yield Check.of("cables", what, not others, seen)
    yield relays_check("cables", tr("{} is out").format(title), pulled, KI=False)
    observer.ask(tr("Put the cable back."), "put_back")
    back = observer.until(working, all_work, SETTLE_S)[-1]
    yield relays_check("cables", tr("{} is back").format(title), back, KI=True)
