"""The link to APPS, the crossing's computer-based signalling, over UDP.

APPS has up to four channels. The controller exchanges a signed telegram with each of them every
100 ms. Its flags carry the notice and the other inputs one way, and the relays' states the other.

The two sides share no clock, so a telegram proves its age by an echo: it repeats the last sequence
number that its sender heard. The receiver knows when it sent that number, and so knows that the
telegram was made later. A random boot id tells the numbers of one start from those of another.

`telegram` has the format, and the checks that need no memory. `link` adds the checks of order and
age, and makes the telegrams to send; it has no I/O. `udp` puts a link on a socket, `key` reads the
shared key and signs with it, and `decoding` explains one telegram to a person. Start at `link.py`.

This package only reports each channel's last good flags. `kszp.core.inputs.apps` decides which
channels to believe. docs/reference/apps.md specifies the protocol for the other side.
"""
