"""A job in the queue or the history."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from rip.support.ipp import Attributes, JobState

FINISHED = (JobState.CANCELED, JobState.ABORTED, JobState.COMPLETED)
TEST_PAGE = "test page"  # in place of a format, which always has a slash


class Document(NamedTuple):
    file: str  # within the folder of documents
    name: str
    format: str  # as the client gave it
    size: int
    compression: str = "none"  # as it was sent
    password: str = ""  # a PDF's; forgotten when the job ends


class Owner(NamedTuple):
    user: str  # as the client gave it
    address: str
    browser: str = ""  # a digest of the web page's cookie


@dataclass
class Entry:
    """It is `PROCESSING` exactly while bytes may be reaching the printer."""

    name: str
    owner: Owner
    attributes: Attributes  # those that are obeyed; the defaults fill in when it prints
    documents: list[Document] = field(default_factory=list)
    id: int = 0
    printer: str = ""  # a stored printer's uuid; none for the command line's
    state: JobState = JobState.PENDING
    reason: str = "none"  # a keyword of job-state-reasons
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    incoming: bool = False  # more documents may come
    impressions: int = 0
    created_at: float = field(default_factory=time.time)
    held_at: float = field(default_factory=time.time)  # counts only while it is held
    started_at: float | None = None
    ended_at: float | None = None

    # What follows is not stored.
    uploads: int = 0  # now under way
    heard_at: float = field(default_factory=time.monotonic)
    side: int = 0
    sides: int | None = None
    progress: float | None = None  # from 0 to 1, once it is known

    @property
    def finished(self) -> bool:
        return self.state in FINISHED

    @property
    def size(self) -> int:
        return sum(document.size for document in self.documents)
