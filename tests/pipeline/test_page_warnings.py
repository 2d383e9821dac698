from types import SimpleNamespace

from rip.pipeline.page_warnings import PageWarnings


def test_every_kind_is_shown_however_many_came_before(caplog):
    warnings = PageWarnings()
    for number in range(1, 9):
        label = f"a.pdf page {number}"
        side = SimpleNamespace(pages=[SimpleNamespace(page=SimpleNamespace(label=label))])
        warnings.add(f"{label} is clipped; shrink it", side)
        warnings.add(f"a.pdf lacks font F{min(number, 5)}; embed it", side)
    warnings.sum_up()
    assert sum("lacks font" in message for message in caplog.messages) == 5
    assert [message for message in caplog.messages if "clipped" in message] == [
        *(f"a.pdf page {number} is clipped; shrink it" for number in (1, 2, 3)),
        "and the same for 5 more pages: each is clipped",
    ]
