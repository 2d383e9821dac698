"""A converted drawing as a document."""

from rip.model.pages import Document, SourcePage


class Figure:
    """Its page has the drawing's name; and like a picture, it may have no size of its own."""

    forkable = True
    page_count: int | None = 1

    def __init__(self, pdf: Document, name: str, size_stated: bool) -> None:
        self._pdf, self._name, self._size_stated = pdf, name, size_stated

    def page(self, index: int) -> SourcePage | None:
        if page := self._pdf.page(index):
            page.label, page.size_stated = self._name, self._size_stated
            page.paper = page.paper if self._size_stated else None
        return page

    def close(self) -> None:
        self._pdf.close()
