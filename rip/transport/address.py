"""A printer's URI, with the settings that it carries."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar
from urllib.parse import SplitResult, parse_qsl

from rip.support import parsers
from rip.support.errors import UsageError, choose_from
from rip.support.spelling import flag

T = TypeVar("T")
TIMEOUT_SECONDS = 300.0  # long enough to fill a paper tray
CONNECT_SECONDS = 15.0
_COMMON_KEYS = ("timeout", "status", "waiteof")
PASSWORD_VARIABLE = "RIP_IPP_PASSWORD"


def masked(uri: str) -> str:
    """For a message: without whatever may be a password, however the URI is mistyped."""
    uri = re.sub(r"(?s)^((?:\w*:/|(?!\w*:/))[^:]*):.*@", r"\1:***@", uri)
    return re.sub(r"(?is)([?&+]\w*(?:pass|pw|community)\w*=).*", r"\1***", uri)


class Address(NamedTuple):
    uri: str
    parts: SplitResult
    usual_timeout: float = TIMEOUT_SECONDS  # where the URI gives none

    def wrong(self, remedy: str) -> UsageError:
        return UsageError(f"{flag('to')} cannot be {masked(self.uri)!r}; {remedy}", option="to")

    def query(self, *keys: str) -> dict[str, str]:
        """The settings with these keys. Any other, unless every link takes it, is refused."""
        found, known = self._settings(), list(dict.fromkeys((*keys, *_COMMON_KEYS)))
        for key in found.keys() - set(known):
            raise self.wrong(f"{key} is not known; {choose_from(key, known)}")
        return {key: value for key, value in found.items() if key in keys}

    def _settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.parts.query, keep_blank_values=True))

    def setting(self, key: str, parse: Callable[[object], T], usual: T) -> T:
        if (text := self._settings().get(key)) is None:
            return usual
        try:
            return parse(text)
        except ValueError as error:
            raise self.wrong(f"for {key}, {error}") from None

    def timeout(self, usual: float | None = None) -> float:
        """In seconds: how long a printer may stay stopped, or take no data."""
        return self.setting("timeout", parsers.number(0.05, 86400), usual or self.usual_timeout)

    @property
    def asks_status(self) -> bool:
        return self.setting("status", parsers.boolean, True)

    @property
    def waits_for_end(self) -> bool:
        return self.setting("waiteof", parsers.boolean, True)
