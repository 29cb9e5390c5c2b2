"""Which tests reach a mutant, and which of them is likeliest to kill it soon."""

from collections import Counter, defaultdict

from bench.mutants.cache import Reach
from bench.mutants.generate import Mutant
from bench.mutants.suite import Case


class Order:
    def __init__(self, cases: list[Case], reach: dict[str, Reach]) -> None:
        self.seconds = {case: reach[case.key]["seconds"] for case in cases}
        self._cases = sorted(cases, key=self.seconds.__getitem__)
        self._by_line: dict[tuple[str, int], set[int]] = defaultdict(set)
        for n, case in enumerate(self._cases):
            for file, lines in reach[case.key]["lines"].items():
                for line in lines:
                    self._by_line[file, line].add(n)
        self._kills: dict[object, Counter[str]] = defaultdict(Counter)

    def note_kill(self, mutant: Mutant, killer_name: str) -> None:
        for place, _ in _places(mutant):
            self._kills[place][killer_name] += 1

    def reaching(self, mutant: Mutant) -> list[Case]:
        """The cheapest first."""
        if mutant.statement is None:
            return self._cases
        lines = (self._by_line.get((mutant.path.name, line), set()) for line in mutant.statement)
        return [self._cases[n] for n in sorted(set().union(*lines))]

    def likeliest_first(self, mutant: Mutant, cases: list[Case], last_killer: str) -> list[Case]:
        """By cost over promise. Another case of a test that has just passed promises less."""
        siblings, nearby = Counter[str](), [(self._kills[at], by) for at, by in _places(mutant)]

        def rank(case: Case) -> float:
            name = case.name
            siblings[case.function] += 1
            promise = 1 / siblings[case.function]
            promise += sum(weight * kills[name] ** 0.5 for kills, weight in nearby if name in kills)
            return 0.0 if name == last_killer else (self.seconds[case] + 0.002) / promise

        return sorted(cases, key=rank)


def _places(mutant: Mutant) -> list[tuple[object, int]]:
    """Where earlier kills count, and for how much."""
    return [((mutant.path, mutant.line), 100), (mutant.scope, 15), (mutant.path, 4)]
