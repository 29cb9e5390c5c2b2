"""What the technician types, read without waiting."""

import os
import select


class Keyboard:
    """Reads from a console in its usual line mode, so each read gives one whole line."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._typed = descriptor, ""

    def skips(self) -> bool:
        """Whether Enter was pressed on an empty line. Any other line is kept for `typed`."""
        if not select.select([self._descriptor], [], [], 0)[0]:
            return False
        line = os.read(self._descriptor, 4096).decode(errors="replace")
        self._typed = line.strip() or self._typed
        return line.isspace()

    def typed(self) -> str:
        text, self._typed = self._typed, ""
        return text
