"""A user's folder, written so that no input changes and nothing of theirs is lost."""

import contextlib
import itertools
import os
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path, PurePosixPath

from netgen.files.atomic import Content, Staged, Staging, writing
from netgen.files.authorship import digest_of, is_marked, mark


class OutputFolder:
    """`inputs` are the files that the command reads; it may grow while the command runs.

    `notices` tells of each file that was kept under another name, or written under one.
    """

    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self.path, self._inputs = path, inputs
        self.notices: list[str] = []
        self.digests: dict[str, str] = {}  # of the files that are known to be netgen's
        self._disowned: set[str] = set()
        self._diverted: dict[str, str] = {}

    def subfolder(self, name: str) -> "OutputFolder":
        inner = OutputFolder(self.path / name, self._inputs)
        inner.notices = self.notices
        return inner

    def is_input(self, name: str) -> bool:
        target = self.path / name
        return os.path.lexists(target) and any(_is_same(target, read) for read in self._inputs)

    def is_ours(self, name: str) -> bool:
        digest = None if name in self._disowned else digest_of(path := self.path / name)
        return digest is not None and (digest == self.digests.get(name) or is_marked(path, digest))

    def adopt(self, name: str, digest: str) -> None:
        """Take note that netgen wrote this content, in a way that outlasts a failed run."""
        self.digests[name] = digest
        if not self.is_input(name):
            mark(path := self.path / name, path.name, digest)

    def disown(self, name: str) -> None:
        self._disowned.add(name)

    def place_of(self, name: str) -> str:
        """Return the name to write under: another one if the command reads the file of this one."""
        if name not in self._diverted and self.is_input(name):
            other = next(x for x in _other_names(name, "netgen") if not self.is_input(x))
            self._diverted[name] = other
            self.notices.append(
                f"{self.path / name} is an input and is left as it is. The result of that name is "
                f"{self.path / other}."
            )
        return self._diverted.get(name, name)

    def write(self, contents: Mapping[str, Content]) -> None:
        with self.transaction() as add:
            for name, content in contents.items():
                add(name, content)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[Callable[[str, Content | Callable[[], Content]], str]]:
        """Yield a function that adds a file and returns its digest. On exit all move into place.

        Content may be a function, which is called once `notices` is complete for its file.
        """
        staged: dict[str, Staged] = {}
        kept: dict[str, str] = {}

        def add(name: str, content: Content | Callable[[], Content]) -> str:
            name = self.place_of(name)
            file = None if callable(content) else staging.add(name, content)
            if self._is_in_the_way(name, file):
                kept[name] = self._keeping_place(name)
            if callable(content):
                file = staging.add(name, content())
            assert file
            staged[name] = file
            return file.digest

        with Staging(self.path) as staging:
            try:
                yield add
            except BaseException:  # nothing was moved after all
                self.notices[:] = [
                    x for x in self.notices if x not in map(self._kept, kept.items())
                ]
                raise
            for name, other in kept.items():
                self._move(name, other)
            for name, file in staged.items():
                mark(file.temporary, (target := self.path / name).name, file.digest)
                file.move_to(target)
                self.digests[name] = file.digest

    def set_aside(self, name: str) -> None:
        self._move(name, self._keeping_place(name))

    def remove(self, name: str) -> None:
        """Remove a file, but only if it is netgen's own and no input."""
        if self.is_ours(name) and not self.is_input(name):
            with writing(path := self.path / name):
                path.unlink(missing_ok=True)
            if path.parent != self.path:
                with contextlib.suppress(OSError):
                    path.parent.rmdir()

    def _is_in_the_way(self, name: str, new: Staged | None) -> bool:
        target = self.path / name
        if not (target.is_symlink() or (target.exists() and not target.is_dir())):
            return False
        return not (self.is_ours(name) or (new and new.digest == digest_of(target)))

    def _keeping_place(self, name: str) -> str:
        """The same bytes are not kept twice."""
        digest = digest_of(self.path / name)
        other = next(
            x
            for x in _other_names(name, "kept")
            if not os.path.lexists(self.path / x)
            or (digest and digest == digest_of(self.path / x) and not self.is_input(x))
        )
        self.notices.append(self._kept((name, other)))
        return other

    def _kept(self, names: tuple[str, str]) -> str:
        old, new = (self.path / name for name in names)
        return f"{old} was edited, or netgen did not write it. It is kept as {new}."

    def _move(self, name: str, other: str) -> None:
        with writing(self.path / name):
            (self.path / name).replace(self.path / other)


def _other_names(name: str, word: str) -> Iterator[str]:
    """
    >>> list(itertools.islice(_other_names("raw/a.ac.raw", "kept"), 2))
    ['raw/a.ac.kept.raw', 'raw/a.ac.kept2.raw']
    """
    path = PurePosixPath(name)
    for count in itertools.count(1):
        yield str(path.with_suffix(f".{word}{count if count > 1 else ''}{path.suffix}"))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False
