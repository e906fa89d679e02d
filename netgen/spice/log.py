"""Real errors among all that ngspice prints."""

import re
from collections.abc import Sequence

_FAILURE = re.compile(r"^\s*(fatal )?error\b|^doAnalyses|simulation\(s\) aborted", re.IGNORECASE)
_QUOTED_LINES = 4


def failure_in(lines: Sequence[str]) -> str | None:
    for index, line in enumerate(lines):
        if _FAILURE.search(line):
            return f"ngspice failed: {' '.join(lines[index : index + _QUOTED_LINES])}"
    return None
