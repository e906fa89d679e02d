"""The `result.json` that an earlier run left, and which of its files are still as it wrote them."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netgen.files.authorship import digest_of
from netgen.workflows import first_release

RESULT_FILE, REPORT_FILE = "result.json", "report.html"
DIGESTS = "sha256"
# Only such names count, whatever a result.json claims.
_OWN_NAME = re.compile(r"(\w+/)?\w[\w.]*")


def json_text(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def own_digest(content: Mapping[str, Any]) -> str:
    """Return the digest that `result.json` gives of itself: that of its text without that entry."""
    others = {name: x for name, x in content.get(DIGESTS, {}).items() if name != RESULT_FILE}
    return hashlib.sha256(json_text({**content, DIGESTS: others}).encode()).hexdigest()


@dataclass(frozen=True)
class EarlierRun:
    folder: Path
    content: Mapping[str, Any]
    files: tuple[str, ...]
    is_unedited: bool

    @classmethod
    def in_folder(cls, folder: Path) -> "EarlierRun | None":
        """Return None if there is no `result.json`, or if it is another program's."""
        if not digest_of(path := folder / RESULT_FILE):
            return None
        try:
            content = json.loads(text := path.read_bytes().decode())
            files = tuple(name for name in content["files"] if _OWN_NAME.fullmatch(name))
            if not {"format", "kind", "agrees", "values", "checks"} <= set(content):
                return None
            is_sealed = DIGESTS not in content or content[DIGESTS][RESULT_FILE] == own_digest(
                content
            )
            return cls(folder, content, files, is_sealed and text == json_text(content))
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return None

    def unedited_files(self) -> Iterator[tuple[str, str]]:
        """Yield the name and the digest of each."""
        found = {name: digest for name in self.files if (digest := digest_of(self.folder / name))}
        if DIGESTS in self.content:
            yield from (x for x in found.items() if self.content[DIGESTS].get(x[0]) == x[1])
        else:
            names = first_release.unedited_names(self.folder / RESULT_FILE, self.content, [*found])
            yield from ((name, found[name]) for name in names)
