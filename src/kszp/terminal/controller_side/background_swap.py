"""L8, in the controller: a new background goes into its file and into the core, or into neither.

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

from kszp.core.state import State
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.files.times import spelt_local
from kszp.messages.text import printable
from kszp.site.background import background_path, from_object, save_background
from kszp.site.file import load_site
from kszp.site.model import Background, Site
from kszp.site.seal import broken_seal
from kszp.terminal.protocol import ALREADY_TEACHING, SWITCHED_ON, Order, Taught, shared_clock

_FINISH_WITHIN_S = 3.0


class Ended(NamedTuple):
    order: Order
    refusal: str  # empty: file and core both have the new background
    is_logged: bool = False  # by the core


class BackgroundSwap:
    """One at a time. A simulated run has no file, and leaves its site's folder alone."""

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
            raise message.error("background", "this site has no scanners")
        if self._is_busy:
            self.ended.append(Ended(order, ALREADY_TEACHING))
        elif not state.inputs.switched_off:
            self.ended.append(Ended(order, SWITCHED_ON))
        else:
            self._order, self._is_busy = order, True
            self._thread = threading.Thread(target=self._work, args=(order, message), daemon=True)
            self._thread.start()

    def next_background(self) -> tuple[Background, ...]:
        """Asked as each scan is made."""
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
            self._answers.put(Ended(self._order, "refused: the controller is stopping"))
            self._thread.join(_FINISH_WITHIN_S)

    def _work(self, order: Order, message: Table) -> None:
        try:
            ended = self._swap(order, message)
        except InputError as error:
            ended = Ended(order, f"refused: {error}")
        finally:
            self._is_busy = False
        self.ended.append(ended)

    def _swap(self, order: Order, message: Table) -> Ended:
        backgrounds = from_object(message, "background", self._site)
        text = f"{spelt_local(time.time())}, {printable(order.user)}, from the terminal"
        taught, earlier = self.taught._replace(text=text), None
        if self._has_file:
            self._check_files(may_break_seal=message.flag("break_seal", False))
            earlier = self._save(backgrounds, text)
        is_kept = False
        try:
            if self._has_file:
                saved = load_site(self._site.path)  # as the next start will find it
                if saved.backgrounds != backgrounds:
                    raise InputError("can't save the background: it does not read back")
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
            raise InputError("the site's files have changed; restart the controller first")
        if now.seal and not may_break_seal:
            raise InputError("it would break the seal")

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
            cause = error.strerror if isinstance(error, OSError) else str(error).split(": ")[-1]
            raise InputError(f"can't save the background: {cause}") from None

    def _move_back(self, earlier: Path) -> None:
        path = background_path(self._site).resolve()
        try:
            shutil.move(earlier, path)
        except OSError:
            raise InputError(
                f"the earlier background is still in use, but its file is now {earlier.name}; "
                "rename it back"
            ) from None
