"""The names of the scanners' protocols.

They are apart from `model.py` because every start of `kszp` needs them, and that is slow to load.
"""

from typing import Literal, get_args

Protocol = Literal["sick-cola-a", "sick-cola-b", "hokuyo-scip"]
PROTOCOLS: tuple[Protocol, ...] = get_args(Protocol)
