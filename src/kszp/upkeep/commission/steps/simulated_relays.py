"""The proof test, in a rehearsal. On a real crossing the technician starts it from the terminal."""

from collections.abc import Callable, Iterator

from kszp.display.phrases import text_of
from kszp.messages.text import tr
from kszp.reports.record import Check
from kszp.upkeep.commission.observer import Observer
from kszp.upkeep.commission.steps.switch import is_wired

TITLE = tr("Each simulated relay follows")
_HOW = tr("Run the relays' proof test.")
_NOT_TRIED = tr("The relays' proof test is not tried: it runs only with switched_off wired.")


def exercise(observer: Observer, start: Callable[[], None]) -> Iterator[Check]:
    """No other check moves every relay, so this alone finds one such as B that has welded."""
    if not is_wired(observer.site):
        observer.note(_NOT_TRIED)
        return
    observer.tell(_HOW)
    start()
    began_s, ending = observer.now.t, tr("the proof test to end")
    (frame,) = observer.until(ending, lambda f: f.t > began_s and f.proof_result)
    result = frame.proof_result
    yield Check.of("relays", TITLE, result.startswith("passed"), text_of(result))
