"""The figures, and whether they meet the target."""

from collections import Counter

from bench.mutants.cache import Result
from bench.mutants.generate import Mutant, module_name

TARGET = 0.9


def report(
    mutants: list[Mutant], results: dict[str, Result], listed: dict[str, str], *, is_sample: bool
) -> bool:
    valid = [mutant for mutant in mutants if results[mutant.name]["verdict"] != "invalid"]
    verdicts = Counter(results[mutant.name]["verdict"] for mutant in valid)
    alive = [mutant for mutant in valid if results[mutant.name]["verdict"] == "survived"]
    unlisted = [mutant for mutant in alive if mutant.name not in listed]
    for mutant in unlisted:
        print(f"not in the list, line {mutant.line}: {mutant.name}")
    files = {module_name(mutant.path) for mutant in mutants}
    names = {mutant.name for mutant in alive}
    for name in () if is_sample else listed:
        if name not in names and name.partition(":")[0].partition(".")[0] in files:
            print(f"in the list, but no survivor: {name}")

    killed = len(valid) - len(alive)
    share = killed / len(valid) if valid else 0.0
    print(f"{len(valid)} mutants, {killed} killed ({share:.1%}), {verdicts['timed out']} by a hang")
    for label, count in Counter(listed.get(m.name, "NOT LISTED") for m in alive).most_common():
        print(f"{count:6} survived: {label}")
    return share >= TARGET and not unlisted
