"""Cutting a scenario down to what makes it fail."""

from collections.abc import Callable, Iterator

from kszp_sim.trials.beam_trials import Data

# Keys that an entry can do without. Those of one group go together.
_OPTIONAL = (
    ("shunt_lost_s",),
    ("halt_s", "halt_past_m", "backs_out"),
    ("stock",),
    ("pushed",),
    ("stop", "stands_s"),
)


def shrink(data: Data, fails: Callable[[Data], bool]) -> Data:
    """No entry, and no optional key, can be taken out of the result without the failure going."""
    while smaller := next(filter(fails, _smaller(data)), None):
        data = smaller
    return data


def ingredients(data: Data) -> list[str]:
    """The troubles that a scenario holds, by name."""
    found = {entry.get("kind", "pedestrian") for entry in data.get("person", ())}
    found |= {"bird" if "until_s" in each else "snow" for each in data.get("clutter", ())}
    for train in data.get("train", ()):
        found.add("meeting trains" if len(data["train"]) > 1 else "train")
        found |= {"halt"} if "halt_s" in train else set()
        found |= {"bad shunt"} if "shunt_lost_s" in train else set()
    for entry in data.get("inputs", ()):
        found |= {"stuck section" for key in entry if key.startswith("track_")}
        found |= {"emergency opening"} if entry.get("emergency_open") else set()
    found |= {"restart" if "restart" in each else "setup" for each in data.get("command", ())}
    names = {"fault": "lost readings", "weather": "weather", "traffic": "traffic"}
    return sorted(found | {name for section, name in names.items() if section in data})


def _smaller(data: Data) -> Iterator[Data]:
    sections = [name for name, entries in data.items() if isinstance(entries, list)]
    for name in sections:
        yield {key: value for key, value in data.items() if key != name}
    for name in sections:
        entries = data[name]
        for n, entry in enumerate(entries):
            if len(entries) > 1:
                yield data | {name: entries[:n] + entries[n + 1 :]}
            for keys in (keys for keys in _OPTIONAL if keys[0] in entry):
                plainer = {key: value for key, value in entry.items() if key not in keys}
                yield data | {name: [*entries[:n], plainer, *entries[n + 1 :]]}
