"""A printer's password. It never stands in a URI, where process lists and logs would show it."""

import base64
import netrc
import os

from rip.support.errors import RipError
from rip.transport.address import PASSWORD_VARIABLE


def _netrc_entry(host: str) -> tuple[str, str]:
    """Only the host's own: the `default` entry is no printer's business."""
    path = os.environ.get("NETRC")
    try:
        login, _, password = netrc.netrc(path).hosts.get(host, ("", "", ""))
    except FileNotFoundError:
        return "", ""
    except (OSError, UnicodeError, netrc.NetrcParseError):  # its message may quote a password
        raise RipError(
            f"cannot use {path or '~/.netrc'}; check its entries, and that only you may read it"
        ) from None
    return login, password


def basic_login(host: str, user: str, usual_user: str) -> tuple[str, str] | None:
    """The user and the Authorization header. `user` is the URI's, if it names one."""
    if not (password := os.environ.get(PASSWORD_VARIABLE, "")):
        login, password = _netrc_entry(host)
        if not password or (user and login and user != login):
            return None
        user = user or login
    user = user or usual_user
    secret = f"{user}:{password}".encode(errors="surrogateescape")
    return user, "Basic " + base64.b64encode(secret).decode()
