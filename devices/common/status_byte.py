"""Status that comes as a single byte of flags."""


def lone_byte(reply: bytes) -> int | None:
    """Any byte is a valid answer, so only its coming alone tells it from garbage."""
    return reply[0] if len(set(reply)) == 1 and len(reply) <= 4 else None
