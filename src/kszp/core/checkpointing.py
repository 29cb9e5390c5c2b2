"""The core's state as plain data. Each part declares what it keeps from one scan to the next.

The declared names belong to the format, and the attributes behind them are free to change. Raise
`STATE_FORMAT`, and add a migration to `kszp.archive`, when a name or its meaning changes.
"""

from typing import Any, ClassVar

import numpy as np

STATE_FORMAT = 4


def kept(same_names: str = "", **attributes: str) -> dict[str, str]:
    """Each name in the state, and the attribute that holds it."""
    return {name: name for name in same_names.split()} | attributes


class Checkpointed:
    """Whatever it does not declare must follow from the site, or be made anew in every scan."""

    __slots__ = ()
    KEPT: ClassVar[dict[str, str]] = {}

    def snapshot(self) -> dict[str, Any]:
        """It shares lists and arrays with the part, so pack it before the next scan."""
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
        """Raises ValueError if it has another shape, and is then of no further use."""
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
    """One that starts empty may grow."""
    return isinstance(value, np.ndarray) and value.size > 0


def _has_its_shape(value: Any, array: np.ndarray) -> bool:
    return isinstance(value, np.ndarray) and (value.shape, value.dtype) == (
        array.shape,
        array.dtype,
    )


def _are_parts(value: Any) -> bool:
    return type(value) in (list, tuple) and bool(value) and isinstance(value[0], Checkpointed)
