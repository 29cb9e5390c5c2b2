"""Puts a new background into its file and into the core, or into neither (rule L8).

The file comes first, because a save can fail and a core that has taken a background may not take
the old one back. If the core then refuses, the old file is moved back, which needs no room on the
disk. All this is done on a thread: the scans only pick up a background and leave an answer.
"""

import shutil
import threading
import time
from collections import deque
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from kszp.core.phrase import Phrase
from kszp.core.state import State
from kszp.display.phrases import WORDS, text_of
from kszp.files.errors import InputError
from kszp.files.os_errors import os_cause
from kszp.files.table import Table
from kszp.files.times import format_local
from kszp.messages.text import Text, printable
from kszp.site.background import background_path, from_object, save_background
from kszp.site.config.site_file import load_site
from kszp.site.model import Background, Site
from kszp.site.seal import broken_seal
from kszp.terminal.protocol import (
    ALREADY_TEACHING,
    NO_SCANNERS,
    SWITCHED_ON,
    Order,
    Taught,
    shared_clock,
)

_FINISH_WITHIN_S = 3.0
_STOPPING = Phrase("refused: {}", "the controller is stopping")
_UNSAVED = "can't save the background: {}"
_NOT_MOVED_BACK = "the earlier background is still in use, but its file is now {}; rename it back"


class Ended(NamedTuple):
    order: Order
    refusal: str  # the journal's code. Empty if the file and the core have the new background
    is_logged: bool = False  # by the core
    why: Text | None = None  # for a refusal that quotes an error, which its code has in English


class _Refusal(Exception):
    def __init__(self, code: str, text: Text | None = None) -> None:
        self.code, self.text = code, text or text_of(code)


class BackgroundSwap:
    """It takes one background at a time. A simulated run saves nothing."""

    def __init__(self, site: Site, *, has_file: bool) -> None:
        self._site, self._has_file = site, has_file
        self.taught = Taught(site.taught, site.checksum)
        self.ended: deque[Ended] = deque()
        self._thread: threading.Thread | None = None
        self._offered: deque[tuple[Order, tuple[Background, ...]]] = deque()
        self._answers: SimpleQueue[Ended] = SimpleQueue()
        self._order: Order | None = None
        self._is_busy = self._is_taken = False

    def begin(self, order: Order, message: Table, state: State) -> None:
        if not self._site.scanners:
            raise message.error("background", NO_SCANNERS)
        if self._is_busy:
            self.ended.append(Ended(order, ALREADY_TEACHING))
        elif not state.inputs.switched_off:
            self.ended.append(Ended(order, SWITCHED_ON))
        else:
            self._order, self._is_busy = order, True
            self._thread = threading.Thread(target=self._work, args=(order, message), daemon=True)
            self._thread.start()

    def next_background(self) -> tuple[Background, ...]:
        """Called as each scan is made."""
        if self._offered:
            order, backgrounds = self._offered.popleft()
            if shared_clock() <= order.until:
                self._is_taken = True
                return backgrounds
            self._answers.put(Ended(order, "expired"))
        return ()

    def observe(self, state: State) -> str | None:
        """The user who gave this scan's background, if it had one."""
        if not (self._is_taken and self._order):
            return None
        self._is_taken = False
        answers = (e.what for e in state.events if (e.kind, e.subject) == ("command", "teach"))
        said = next(answers, "")
        refusal = "" if said.startswith("accepted") else said or "refused"
        self._answers.put(Ended(self._order, refusal, is_logged=bool(said)))
        return self._order.user

    def close(self) -> None:
        if self._is_busy and self._thread and self._order:
            self._answers.put(Ended(self._order, _STOPPING))
            self._thread.join(_FINISH_WITHIN_S)

    def _work(self, order: Order, message: Table) -> None:
        try:
            ended = self._swap(order, message)
        except (_Refusal, InputError) as error:
            code = error.code if isinstance(error, _Refusal) else error.text.en
            why = WORDS["refused: {}"].format(error.text)
            ended = Ended(order, Phrase("refused: {}", code), why=why)
        finally:
            self._is_busy = False
        self.ended.append(ended)

    def _swap(self, order: Order, message: Table) -> Ended:
        backgrounds = from_object(message, "background", self._site)
        text = f"{format_local(time.time())}, {printable(order.user)}, from the terminal"
        taught, earlier = self.taught._replace(text=text), None
        if self._has_file:
            self._check_files(may_break_seal=message.flag("break_seal", False))
            earlier = self._save(backgrounds, text)
        is_kept = False
        try:
            if self._has_file:
                saved = load_site(self._site.path)  # as the next start will find it
                if saved.backgrounds != backgrounds:
                    raise _Refusal(Phrase(_UNSAVED, "it does not read back"))
                taught = Taught(text, saved.checksum, bool(broken_seal(saved)))
            self._offered.append((order, backgrounds))
            ended = self._answers.get()
            is_kept = not ended.refusal
        finally:
            if is_kept:
                self.taught = taught
            elif earlier:
                self._move_back(earlier)
        return ended

    def _check_files(self, *, may_break_seal: bool) -> None:
        now = load_site(self._site.path)
        if now.checksum != self.taught.checksum:
            raise _Refusal("the site's files have changed; restart the controller first")
        if now.seal and not may_break_seal:
            raise _Refusal("it would break the seal")

    def _save(self, backgrounds: tuple[Background, ...], text: str) -> Path:
        """Gives the copy that is kept of the earlier file."""
        path = background_path(self._site)

        def copies() -> set[Path]:
            return {each for each in path.parent.iterdir() if each.stem == path.name}

        try:
            before = copies()
            try:
                save_background(self._site, backgrounds, text)
            except InputError:
                for copy in copies() - before:
                    copy.unlink()
                raise
            return max(copies() - before, default=path)
        except (InputError, OSError) as error:
            # `save_background` raises its InputError while it handles the system's own error.
            cause = os_cause(error if isinstance(error, OSError) else error.__context__ or error)
            raise _Refusal(Phrase(_UNSAVED, cause.en), WORDS[_UNSAVED].format(cause)) from None

    def _move_back(self, earlier: Path) -> None:
        path = background_path(self._site).resolve()
        try:
            shutil.move(earlier, path)
        except OSError:
            raise _Refusal(Phrase(_NOT_MOVED_BACK, earlier.name)) from None
