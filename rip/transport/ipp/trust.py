"""TLS to a printer. Most sign their own certificates, so each is trusted as it is first seen."""

import hashlib
import socket
import ssl
from collections.abc import Callable

from rip.support.checked_fields import read_versioned_toml
from rip.support.errors import RipError, UnreachableError
from rip.support.log import log
from rip.support.user_folders import config_folder
from rip.support.whole_files import whole_file

FORMAT = 1
FILE_NAME = "certificates.toml"


def _handshake(
    host: str, port: int, connect: Callable[[], socket.socket], verified: bool
) -> ssl.SSLSocket:
    if verified:
        context = ssl.create_default_context()
    else:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    try:
        return context.wrap_socket(connect(), server_hostname=host)
    except (ssl.SSLCertVerificationError, ssl.SSLEOFError):
        raise
    except ssl.SSLError as error:
        raise UnreachableError(
            f"{host}:{port} makes no secure connection ({error.reason}); "
            "check the port, or use ipp://"
        ) from None


def _fingerprint(link: ssl.SSLSocket) -> str:
    return hashlib.sha256(link.getpeercert(binary_form=True) or b"").hexdigest()


def secure_socket(host: str, port: int, connect: Callable[[], socket.socket]) -> ssl.SSLSocket:
    """Its certificate is the one on record, or one that an authority vouches for, or the first."""
    path, key = config_folder() / FILE_NAME, f"{host}:{port}"
    known = read_versioned_toml(path, "list of certificates", FORMAT) if path.exists() else {}
    if key in known:
        link = _handshake(host, port, connect, verified=False)
        if _fingerprint(link) == known[key]:
            return link
        link.close()
    try:
        link = _handshake(host, port, connect, verified=True)
    except ssl.SSLCertVerificationError:
        if key in known:
            raise RipError(
                f"the certificate of {key} is not the one that it had; "
                f"if the printer was reset or replaced, remove its line from {path}"
            ) from None
        link = _handshake(host, port, connect, verified=False)
        log.warning(
            "no authority vouches for the certificate of %s; it is trusted from now on, by %s",
            *(key, path),
        )
    try:
        _save({"format": FORMAT, **known, key: _fingerprint(link)})
    except BaseException:
        link.close()
        raise
    return link


def _save(known: dict[str, object]) -> None:
    import tomli_w

    try:
        config_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RipError(
            f"cannot keep the printer's certificate in {config_folder()}: {error.strerror}; "
            "set RIP_CONFIG_DIR to a folder that you can write"
        ) from None
    with whole_file(config_folder() / FILE_NAME) as file:
        tomli_w.dump(known, file)
