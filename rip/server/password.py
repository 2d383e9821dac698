"""The administrator's password. Only a salted scrypt hash of it is kept."""

import hashlib
import hmac
import os
import unicodedata
from typing import Any

from rip.server.spool.store import Store

_COST = {"n": 1 << 14, "r": 8, "p": 1}


def _hash(password: str, salt: bytes, cost: dict[str, int]) -> str:
    text = unicodedata.normalize("NFC", password).encode(errors="replace")
    return hashlib.scrypt(text, salt=salt, n=cost["n"], r=cost["r"], p=cost["p"]).hex()


def set_password(store: Store, password: str) -> None:
    """An empty one removes it."""
    salt = os.urandom(16)
    record = {"salt": salt.hex(), "cost": _COST, "hash": _hash(password, salt, _COST)}
    store.save_setting("password", record if password else None)


def stored(store: Store) -> dict[str, Any] | None:
    def checked(record: Any) -> dict[str, Any]:
        bytes.fromhex(record["salt"] + record["hash"])
        return {**record, "cost": {key: int(record["cost"][key]) for key in _COST}}

    return store.setting("password", checked)


def matches(password: str, record: dict[str, Any]) -> bool:
    found = _hash(password, bytes.fromhex(record["salt"]), record["cost"])
    return hmac.compare_digest(found, record["hash"])
