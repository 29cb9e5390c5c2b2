"""How the core's state becomes plain data, so that a stored trace can be replayed from its middle.

Each part of the core lists in `KEPT` what it keeps from one scan to the next. For example,
`kept("since", occupied="_timer")` stores `self.since` as "since" and `self._timer` as "occupied". A
part that holds other parts stores them in the same way, so the controller's snapshot is a tree.

The stored names are a file format, while the attributes and classes behind them are free to change.
When a stored name or its meaning changes, raise `STATE_FORMAT` and add a migration to
`kszp.archive`.
"""

from typing import Any, ClassVar

import numpy as np

STATE_FORMAT = 4


def kept(same_names: str = "", **attributes: str) -> dict[str, str]:
    """Map each stored name to its attribute. `same_names` lists those that are spelt alike."""
    return {name: name for name in same_names.split()} | attributes


class Checkpointed:
    """A part with state. What is not in `KEPT` must follow from the site or the current scan."""

    __slots__ = ()
    KEPT: ClassVar[dict[str, str]] = {}

    def snapshot(self) -> dict[str, Any]:
        """The result shares lists and arrays with the part, so pack it before the next scan."""
        found = {}
        for name, attribute in self.KEPT.items():
            value = getattr(self, attribute)
            if isinstance(value, Checkpointed):
                value = value.snapshot()
            elif _are_parts(value):
                value = [each.snapshot() for each in value]
            found[name] = value
        return found

    def restore(self, state: dict[str, Any]) -> None:
        """Raises ValueError if the state has another shape. The part is then of no further use."""
        if not isinstance(state, dict) or state.keys() != self.KEPT.keys():
            raise ValueError(f"the state of {type(self).__name__} has other names")
        for name, attribute in self.KEPT.items():
            held, value = getattr(self, attribute), state[name]
            if isinstance(held, Checkpointed):
                held.restore(value)
            elif _are_parts(held):
                for part, its_own in zip(held, value, strict=True):
                    part.restore(its_own)
            elif isinstance(held, list) and isinstance(value, list):
                held[:] = value  # several parts share the list of events
            elif _is_fixed_array(held) and not _has_its_shape(value, held):
                raise ValueError(f"the state of {type(self).__name__} has another {name}")
            else:
                setattr(self, attribute, value)


def _is_fixed_array(value: Any) -> bool:
    """An array that starts empty may grow, and any other must keep its shape."""
    return isinstance(value, np.ndarray) and value.size > 0


def _has_its_shape(value: Any, array: np.ndarray) -> bool:
    return isinstance(value, np.ndarray) and (value.shape, value.dtype) == (
        array.shape,
        array.dtype,
    )


def _are_parts(value: Any) -> bool:
    return type(value) in (list, tuple) and bool(value) and isinstance(value[0], Checkpointed)
