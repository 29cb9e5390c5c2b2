"""The whole controller: the core decides, and the checker may then veto."""

from kszp.core import controller as core
from kszp.core.scan import Memory, Scan
from kszp.core.state import State
from kszp.site.coverage import Coverage
from kszp.site.model import Site


class Controller(core.Controller):
    def __init__(self, site: Site, coverage: Coverage, memory: Memory | None = None) -> None:
        self._made_for = site, coverage
        self._begin(memory)

    def _begin(self, memory: Memory | None) -> None:
        super().__init__(*self._made_for, memory)

    def step(self, scan: Scan) -> State:
        if scan.command and scan.command.restart:
            self._begin(self.memory)
        return super().step(scan)
