"""Finding what is still English in a Russian message."""

import re

# What the user types, or a device reports, is the same in every language: commands, options,
# paths, keys of the site file with their values, quoted names, and checksums.
_AS_TYPED = re.compile(
    r"`[^`]*`|--[\w-]+|\S*/\S*|\w*_\w* = [\w.-]+|\w+ = (?:true|false|\"[^\"]*\")|[\w.]*_[\w.]*"
    r'|"[^"]*"|«[^»]*»|\b[0-9a-f]{16}\b|Modbus|kszp'
)


def not_russian(text, *names):
    """Its English words and its numbers with a decimal point, apart from these `names`."""
    left = re.findall(r"[A-Za-z]*[a-z]{3}\w*|\d\.\d+", _AS_TYPED.sub(" ", text))
    return [each for each in left if each not in names]
