"""Network addresses, as people write them."""

import ipaddress

from kszp.files.errors import InputError, shown
from kszp.messages.text import tr

Address = tuple[str, int]
_NO_PORT = tr("expected HOST:PORT with a port up to 65535, got {}")
_NOT_NUMERIC = tr("{} is not an IP address, such as 127.0.0.1")
_NOT_ONE = tr("expected one computer's address and a port from 1 up, got {}")


class BadAddress(InputError, ValueError):
    """Its text gives only the cause. The caller knows the key or the option, and adds it."""


def host_and_port(text: str) -> Address:
    """Split "host:port", or raise BadAddress."""
    host, _, port = text.strip().rpartition(":")
    if not (host and port.isascii() and port.isdigit() and len(port) < 6 and int(port) <= 65535):
        raise BadAddress(_NO_PORT.format(shown(text)))
    return host.strip("[]"), int(port)


def numeric_address(text: str) -> Address:
    """Takes an IP address only, since a cabinet may have no name service. Raises BadAddress."""
    host, port = host_and_port(text)
    try:
        address = ipaddress.ip_address("127.0.0.1" if host.lower() == "localhost" else host)
    except ValueError:
        raise BadAddress(_NOT_NUMERIC.format(shown(host))) from None
    if address.is_multicast or not port:
        raise BadAddress(_NOT_ONE.format(shown(text)))
    return str(address), port


def format_address(address: Address) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
