"""Sessions, and slowing down whoever keeps guessing."""

import asyncio
import hashlib
import math
import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

from kszp.terminal.users import Users, matches, normal

SESSION_S = 8 * 3600
FREE_TRIES, LONGEST_WAIT_S, FORGIVEN_AFTER_S = 3, 120.0, 900.0
_MOST_REMEMBERED, _MOST_AT_ONCE = 2000, 8


class TooSoon(Exception):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = math.ceil(wait_s)


class _Session(NamedTuple):
    user: str
    hashed: str
    until: float


class Logins:
    def __init__(self, users: Users, clock: Callable[[], float]) -> None:
        self.users, self._clock, self.basic = users, clock, asyncio.Lock()
        self._sessions: dict[bytes, _Session] = {}
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}  # how many, and the last
        self._one_at_a_time, self._waiting = asyncio.Lock(), 0

    async def log_in(self, name: str, password: str, address: str, token: str = "") -> str | None:
        """The new session's token. Raises TooSoon."""
        name, now = normal(name), self._clock()
        keys = ("address", address), ("user", name[:100])
        wait_s = max(self._wait_s(key, now) for key in keys)
        if wait_s > 0 or self._waiting >= _MOST_AT_ONCE:
            raise TooSoon(max(wait_s, 1))
        for key in keys:  # counted before the check, or many guesses could run at once
            count, at = self._failures.pop(key, (0, now))
            self._failures[key] = 1 + count * (now - at < FORGIVEN_AFTER_S), now
        _trim(self._failures)
        hashed = self.users.read().get(name)
        self._waiting += 1
        try:
            async with self._one_at_a_time:
                if not await asyncio.to_thread(matches, password, hashed) or not hashed:
                    return None
        finally:
            self._waiting -= 1
        for key in keys:
            self._failures.pop(key, None)
        token = token or secrets.token_urlsafe(32)
        self._sessions[_digest(token)] = _Session(name, hashed, now + SESSION_S)
        _trim(self._sessions)
        return token

    def user_of(self, token: str) -> str | None:
        """A new password, or the user's removal, ends a session."""
        session = self._sessions.get(_digest(token))
        if (
            session
            and self._clock() < session.until
            and self.users.read().get(session.user) == session.hashed
        ):
            return session.user
        return None

    def log_out(self, token: str) -> None:
        self._sessions.pop(_digest(token), None)

    def _wait_s(self, key: tuple[str, str], now: float) -> float:
        count, at = self._failures.get(key, (0, now))
        return (
            at + min(2.0 ** min(count - FREE_TRIES, 20), LONGEST_WAIT_S) - now
            if count >= FREE_TRIES
            else 0
        )


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


def _trim(remembered: dict[Any, Any]) -> None:
    while len(remembered) > _MOST_REMEMBERED:
        del remembered[next(iter(remembered))]
