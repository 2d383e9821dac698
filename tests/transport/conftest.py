import pytest

from rip.transport import delivery, inquiry


@pytest.fixture(autouse=True)
def new_printers(monkeypatch):
    """Nothing is remembered from other tests, and a stopped printer is asked again at once."""
    inquiry.Habits.of.cache_clear()
    monkeypatch.setattr(delivery, "POLL_SECONDS", 0.005)
    monkeypatch.setattr(delivery, "SETTLE_SECONDS", 0.05)
