"""Numbers as people and spreadsheets write them."""

import math
import re

from kszp.files.errors import DASHES

_SIGNS = str.maketrans({",": "."} | dict.fromkeys(DASHES, "-"))
_GAPS = re.compile(r"(?<=\d)[\s'](?=\d{3}(?!\d))|(?<=^-)\s+|^'")


def parse_number(text: str) -> float:
    """Takes a decimal point or comma, and spaces between thousands. NaN if it is no number."""
    if "_" in text:
        return math.nan
    try:
        return float(text)
    except ValueError:
        tidy = _GAPS.sub("", text.strip().translate(_SIGNS))
    try:
        return float(tidy)
    except ValueError:
        return math.nan
