"""Each scanner's cable, pulled out and put back."""

from collections.abc import Iterator

from kszp.core import codes
from kszp.messages.text import tr, verbatim
from kszp.reports.record import Check
from kszp.upkeep.commission.stalls import SETTLE_S, relays_check
from kszp.upkeep.commission.watch import Frame, Watch, spelt

TITLE = tr('The cable of scanner "{}"')
_PULL = tr('Pull the data cable out of scanner "{}" itself, at {}.')
_ANOTHER = tr('scanner "{}" fell silent instead. Check that their addresses are not swapped')


def pull(watch: Watch, number: int) -> Iterator[Check]:
    scanners, title = watch.site.scanners, TITLE.format(watch.site.scanners[number].name)

    def silent(frame: Frame) -> list[int]:
        return [n for n in range(len(scanners)) if codes.scanner("silent", n) in frame.faults]

    def all_work(frame: Frame) -> bool:
        return all(frame.trusted) and not silent(frame)

    working = tr("every scanner to work")
    watch.until(working, all_work)
    how = _PULL.format(scanners[number].name, spelt(watch.sight.origin(number)))
    watch.ask(how, "pull_cable", scanner=number + 1)
    pulled = watch.until(tr("the scanner's fault"), silent, SETTLE_S)[-1]
    others, code = [n for n in silent(pulled) if n != number], codes.scanner("silent", number)
    seen = _ANOTHER.format(scanners[others[0]].name) if others else verbatim(code)
    what = tr("{} is out, and gives its code").format(title)
    yield Check.of("cables", what, not others, seen)
    yield relays_check("cables", tr("{} is out").format(title), pulled, KI=False)
    watch.ask(tr("Put the cable back."), "put_back")
    back = watch.until(working, all_work, SETTLE_S)[-1]
    yield relays_check("cables", tr("{} is back").format(title), back, KI=True)
