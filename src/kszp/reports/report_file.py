"""The file that `--report` names."""

from collections.abc import Callable
from pathlib import Path

from kszp.files.output import require_writable, write_output
from kszp.messages.language import Language, locale_language
from kszp.reports.page import MARK


class ReportFile:
    """Make it before the long work: it raises InputError at once if the file can't be written.

    Only an earlier report is ever replaced. With no path it does nothing.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        if path:
            require_writable(path, MARK)

    def write(self, page: Callable[[Language], str]) -> None:
        if self._path:
            write_output(self._path, page(locale_language()), MARK)
