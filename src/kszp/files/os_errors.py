"""Why the operating system refused, in both languages. Python's `strerror` is English only."""

import errno
import socket

from kszp.messages.text import Text, tr, verbatim

DISK_FAULTS = (errno.EROFS, errno.ENOSPC, errno.EDQUOT, errno.EIO)
"""These are no mistake of the user's, and must not keep the controller from starting."""

# The English is the C library's own, so that a search for it finds the usual advice.
_CAUSES = {
    errno.EPERM: tr("Operation not permitted"),
    errno.ENOENT: tr("No such file or directory"),
    errno.EIO: tr("Input/output error"),
    errno.ENXIO: tr("No such device or address"),
    errno.EBADF: tr("Bad file descriptor"),
    errno.EAGAIN: tr("Resource temporarily unavailable"),
    errno.ENOMEM: tr("Cannot allocate memory"),
    errno.EACCES: tr("Permission denied"),
    errno.EBUSY: tr("Device or resource busy"),
    errno.EEXIST: tr("File exists"),
    errno.ENODEV: tr("No such device"),
    errno.ENOTDIR: tr("Not a directory"),
    errno.EISDIR: tr("Is a directory"),
    errno.EINVAL: tr("Invalid argument"),
    errno.EMFILE: tr("Too many open files"),
    errno.ENOTTY: tr("Inappropriate ioctl for device"),
    errno.EFBIG: tr("File too large"),
    errno.ENOSPC: tr("No space left on device"),
    errno.EROFS: tr("Read-only file system"),
    errno.EPIPE: tr("Broken pipe"),
    errno.ENAMETOOLONG: tr("File name too long"),
    errno.ELOOP: tr("Too many levels of symbolic links"),
    errno.EADDRINUSE: tr("Address already in use"),
    errno.EADDRNOTAVAIL: tr("Cannot assign requested address"),
    errno.ENETDOWN: tr("Network is down"),
    errno.ENETUNREACH: tr("Network is unreachable"),
    errno.ECONNRESET: tr("Connection reset by peer"),
    errno.ETIMEDOUT: tr("Connection timed out"),
    errno.ECONNREFUSED: tr("Connection refused"),
    errno.EHOSTUNREACH: tr("No route to host"),
    errno.EDQUOT: tr("Disk quota exceeded"),
    socket.EAI_NONAME: tr("Name or service not known"),
    socket.EAI_AGAIN: tr("Temporary failure in name resolution"),
}


def os_cause(error: BaseException) -> Text:
    """The cause alone, with no path and no number. A rare one keeps the words that it came with."""
    if not isinstance(error, OSError):
        return verbatim(str(error))
    is_tls = type(error).__module__ == "ssl"  # its numbers are OpenSSL's, and mean other things
    if error.errno in _CAUSES and not is_tls:
        return _CAUSES[error.errno]
    if isinstance(error, TimeoutError):
        return tr("timed out", context="system error")
    return verbatim(error.strerror or str(error))
