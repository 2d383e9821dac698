"""Writes files whole or not at all."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self

from rip.support import system
from rip.support.errors import RipError, UsageError
from rip.support.spelling import flag

_REMEDIES = {
    errno.ENOMEM: "free some memory",
    errno.ENOSPC: "free some space, or write elsewhere",
    errno.EDQUOT: "free some space, or write elsewhere",
    errno.EFBIG: "raise the file size limit, or write elsewhere",
    errno.ENOENT: "make the folder first",
    errno.EISDIR: "name a file, not a folder",
    errno.EBUSY: "close it there, or write elsewhere",
    errno.EPIPE: "check the program that reads it",
}


def write_failure(name: object, error: OSError) -> RipError:
    remedy = _REMEDIES.get(error.errno or 0, "check the path and its permissions")
    return RipError(f"cannot write {name}: {error.strerror or error}; {remedy}")


class StagedFiles:
    """Files that take their names together when the `with` block ends well, or never.

    An OSError that leaves the block is reported as a failure to write the latest file.
    """

    def __init__(self, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.paths: list[Path] = []
        self._inputs = [path for path in inputs if os.path.isfile(path)]
        self._open: list[BinaryIO] = []
        self._staged: dict[int, str] = {}  # by index into `paths`

    def create(self, path: str | os.PathLike[str]) -> BinaryIO:
        """Open a file for writing. The caller may close it early."""
        self.paths.append(Path(path))
        if system.is_device(path):
            self._open.append(open(path, "wb"))  # noqa: SIM115
            return self._open[-1]
        self._check(path)
        folder = os.path.dirname(os.path.realpath(path))
        staged = os.path.join(folder, f".rip-{os.urandom(6).hex()}.part")
        self._staged[len(self.paths) - 1] = staged
        self._open.append(open(staged, "x+b"))  # noqa: SIM115
        return self._open[-1]

    def rename(self, old: str, new: str) -> None:
        """Choose another name, in the same folder, for a file that is not yet in place."""
        self._check(new)
        self.paths[self.paths.index(Path(old))] = Path(new)

    def _check(self, path: str | os.PathLike[str]) -> None:
        if os.path.exists(path):
            if any(os.path.samefile(path, source) for source in self._inputs):
                raise UsageError(
                    f"the output {path} is also an input; give another name with {flag('output')}",
                    option="output",
                )
            system.check_can_replace(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            if error is None:
                for file in self._open:
                    file.close()
                for index, staged in self._staged.items():
                    target = os.path.realpath(self.paths[index])
                    with contextlib.suppress(OSError):  # there may be no such file, or no modes
                        os.chmod(staged, stat.S_IMODE(os.stat(target).st_mode))
                    system.replace(staged, target)
        except OSError as failure:
            error = failure
        finally:
            self._discard()
        if isinstance(error, OSError) and self.paths:
            raise write_failure(self.paths[-1], error) from None

    def _discard(self) -> None:
        for file in self._open:
            with contextlib.suppress(OSError):
                file.close()
        for staged in self._staged.values():
            with contextlib.suppress(OSError):
                os.unlink(staged)


@contextlib.contextmanager
def whole_file(
    path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()
) -> Iterator[BinaryIO]:
    """One file, written whole or not at all, and never over one of `inputs`."""
    with StagedFiles(inputs) as files:
        yield files.create(path)


class PageFiles:
    """Names files from a template with `{page}` and `{ink}`, adding `-{page}` once it is needed."""

    def __init__(self, template: str, files: StagedFiles) -> None:
        self._template, self._files = template, files
        self._made: list[tuple[int, str]] = []

    def _name(self, page: int, ink: str) -> str:
        return self._template.replace("{page}", str(page)).replace("{ink}", ink)

    def require(self, placeholder: str) -> None:
        if placeholder not in self._template:
            before = [self._name(*made) for made in self._made]
            stem, suffix = os.path.splitext(self._template)
            self._template = f"{stem}-{placeholder}{suffix}"
            for old, made in zip(before, self._made, strict=True):
                self._files.rename(old, self._name(*made))

    def create(self, page: int, ink: str = "") -> BinaryIO:
        if self._made and page != self._made[0][0]:
            self.require("{page}")
        self._made.append((page, ink))
        return self._files.create(self._name(page, ink))
