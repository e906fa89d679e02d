"""Whether a file that netgen 0.1.0 wrote has been edited. That release gave no digests."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from netgen.spice.library import count_elements

_ENDINGS = {".cir": r"\n\.end\n", ".lib": r"\n\.ends \w+\n", ".html": r"</html>\s*"}
_NETLIST_IN_REPORT = r"(?s)<summary><code>{}</code></summary>\s*<pre>(.*?)</pre>\s*</details>"
_CLOCK_SLACK, _COPYING_SECONDS = 0.03, 10.0
_INPUTS = re.compile(r"(?m)^\* (?:For .*|Inputs:\n(?:\*   .*\n)*)")
# What later releases word differently in a header, or add to it.
_REWORDED = re.compile(
    r"(?m)netgen \d[\w.]*|^\* Error:.*\n(\* (?!Error).*\n)?|^\*   frequency_tolerance.*\n"
    r"|^\* (Assumptions|Warnings):\n(\*   .*\n)*"
)


def unedited_names(
    summary: Path, content: Mapping[str, Any], names: Sequence[str]
) -> Iterator[str]:
    """It wrote its `summary`, which lists those names, last. So an edited file is newer.

    A copy of the folder loses that order, and so the content is looked at too.
    """
    folder, written = summary.parent, summary.stat().st_mtime
    later = {name: (folder / name).stat().st_mtime - written for name in names}
    is_copy = 3 * sum(0 < x < _COPYING_SECONDS for x in later.values()) > max(6, len(later))
    report = _text(folder / "report.html") if "report.html" in names else ""
    for name in names:
        is_older = later[name] <= (_COPYING_SECONDS if is_copy else _CLOCK_SLACK)
        shown = re.search(_NETLIST_IN_REPORT.format(re.escape(name)), report)
        if shown and "</pre>" not in shown[1] and name.endswith((".cir", ".lib", ".toml")):
            if html.unescape(shown[1]) + "\n" == _text(folder / name):
                yield name
        elif is_older and _has_its_shape(folder / name, content.get("model", {})):
            yield name


def is_of_the_same_design(old: Path, library: str) -> bool:
    """Whether that release wrote `old` from this library's inputs, so that all else is an edit.

    A model that is fitted to a file does not count, since the file or the fit may have changed.
    """
    text = _text(old)
    found = [_INPUTS.findall(_REWORDED.sub("", each)) for each in (text, library)]
    has_data = re.search(r"(?m)^\*   (\S+\.)?(file|table) =", library)
    return "netgen 0.1.0" in text and found[0] == found[1] and not has_data


def says_the_same(old: Path, new: str | bytes) -> bool:
    """Whether `old` is that release's form of the netlist or symbol `new`."""
    if not (isinstance(new, str) and old.suffix in (".lib", ".cir", ".asy", ".kicad_sym")):
        return False
    if old.suffix in (".lib", ".cir"):
        text = _text(old)
        return "netgen 0.1.0" in text and _REWORDED.sub("", text) == _REWORDED.sub("", new)
    return _text(old) == re.sub(r"\.(ltspice|kicad)\.lib", ".lib", new)


def _has_its_shape(path: Path, model: Mapping[str, Any]) -> bool:
    if path.suffix == ".csv":
        rows = (text := _text(path)).splitlines() or [""]
        return text.endswith("\n") and rows[-1].count(",") >= rows[0].count(",")
    if path.suffix not in _ENDINGS or path.name.endswith(".given.lib"):
        return True
    text = _text(path)
    if path.name == model.get("library") and count_elements(text) != model.get("elements"):
        return False
    return bool(re.search(rf"{_ENDINGS[path.suffix]}\Z", text))


def _text(path: Path) -> str:
    try:
        return path.read_bytes().decode(errors="replace") if path.is_file() else ""
    except OSError:
        return ""
