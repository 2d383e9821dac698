"""How long ESC/P's commands are, for those who read them in jobs and in text files."""

# By the byte after ESC. `ESC C 0` takes one more.
ARGUMENT_BYTES = (
    dict.fromkeys("@#<=>012456789EFGHMOPTg\x0e\x0f", 0)
    | dict.fromkeys(" !%+-/3ACIJNQRSUWaijklmpqrstwx\x19", 1)
    | dict.fromkeys("$?\\cef", 2)
    | dict.fromkeys(":X", 3)
)


def column_bytes(mode: int) -> int:
    """Of a bit image, `ESC * mode`."""
    return 1 if mode < 32 else 3 if mode < 64 else 6
