"""Turns the checker's state into plain data for a checkpoint, and back."""

from typing import Any

NEVER, LONG_AGO = float("inf"), float("-inf")


class Checkpointed:
    """Its public attributes are its state, so their names are a file format and must not change.

    Attributes with an underscore follow from the site, and are not stored.
    """

    def snapshot(self) -> dict[str, Any]:
        """The result shares lists and arrays with the checker, so pack it before the next scan."""
        state = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return {name: _as_data(value) for name, value in state.items()}

    def restore(self, state: dict[str, Any]) -> None:
        """Raises ValueError if it has another shape."""
        if not isinstance(state, dict) or state.keys() != self.snapshot().keys():
            raise ValueError(f"the state of the checker's {type(self).__name__} has other names")
        for name, value in state.items():
            held = getattr(self, name)
            if isinstance(held, Checkpointed):
                held.restore(value)
            elif _are_checkpointed(held):
                for part, its_own in zip(held, value, strict=True):
                    part.restore(its_own)
            elif getattr(value, "shape", None) != getattr(held, "shape", None):
                raise ValueError(f"the checker's {name} has another shape")
            else:
                setattr(self, name, value)


def _as_data(value: Any) -> Any:
    if _are_checkpointed(value):
        return [each.snapshot() for each in value]
    return value.snapshot() if isinstance(value, Checkpointed) else value


def _are_checkpointed(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Checkpointed)
