"""What Unix and Windows do differently, under one set of names. `unix` says what each means."""

import sys

if sys.platform == "win32":
    from rip.support.system.windows import *  # noqa: F403
else:
    from rip.support.system.unix import *  # noqa: F403
