"""Recognises the jobs of languages whose first bytes leave no doubt."""

import re
from collections.abc import Callable

from rip.jobs.driver import Match


def starts_with(pattern: bytes) -> Callable[[bytes, bytes], Match]:
    return lambda head, tail: Match.CERTAIN if re.match(pattern, head) else Match.NO
