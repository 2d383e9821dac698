"""A record behaves as a frozen dataclass does."""

import dataclasses

import pytest

from rip.support.records import record


@record
class Pen:
    ink: str
    width: float = 1
    dashes: tuple = dataclasses.field(default_factory=tuple)

    def __post_init__(self):
        if self.width < 0:
            raise ValueError("too thin")


def test_it_is_filled_compared_and_copied():
    pen = Pen("k", dashes=(1, 2))
    assert repr(pen) == "Pen(ink='k', width=1, dashes=(1, 2))"
    assert dataclasses.replace(pen, dashes=()) == Pen(ink="k") != pen != ("k", 1, (1, 2))
    assert len({pen, Pen("k", 1, (1, 2)), Pen("c")}) == 2
    assert dataclasses.asdict(pen) == {"ink": "k", "width": 1, "dashes": (1, 2)}


@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (lambda: Pen(), TypeError),
        (lambda: Pen("k", ink="c"), TypeError),
        (lambda: Pen("k", colour=1), TypeError),
        (lambda: Pen("k", -1), ValueError),
        (lambda: setattr(Pen("k"), "ink", "c"), dataclasses.FrozenInstanceError),
    ],
)
def test_misuse_is_refused(misuse, error):
    with pytest.raises(error):
        misuse()
