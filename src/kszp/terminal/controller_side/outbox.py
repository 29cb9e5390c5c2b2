"""Messages that are kept after they are sent, in case they have to be sent again."""

from collections import deque
from itertools import islice

_IN_ONE_SEND = 60


class Outbox:
    """The messages are numbered from 0. When it is full, the oldest are dropped."""

    def __init__(self, most: int) -> None:
        self._kept: deque[bytes] = deque(maxlen=most)
        self._count = self.next_to_send = 0

    def put(self, message: bytes) -> None:
        self._kept.append(message)
        self._count += 1

    def take(self) -> list[bytes]:
        first = self._count - len(self._kept)
        start = max(self.next_to_send - first, 0)
        found = list(islice(self._kept, start, start + _IN_ONE_SEND))
        self.next_to_send = first + start + len(found)
        return found

    def forget_before(self, n: int) -> None:
        while self._kept and self._count - len(self._kept) < n:
            self._kept.popleft()
