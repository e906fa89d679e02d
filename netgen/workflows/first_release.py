"""Whether a file that netgen 0.1.0 wrote has been edited. That release gave no digests."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netgen.arrays import Real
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
_VALUE = re.compile(r"(?<=[\s=(])[-+.]?\d[\w.+-]*")
_VECTOR = re.compile(r"\b[vi][mp]?\((\w+)\)")
_CARDS = re.compile(
    r"[a-z+]|\.(subckt|ends?|inc(lude)?|op(tions)?|ac|tran|save|print|probe|meas(ure)?|model|ic)\b",
    re.I,
)
# Values that stand for an open, a short or a unit, where later releases may need none.
_FILLERS = (0.0, 1e-6, 0.5, 1.0, 50.0, 1e6, 1e7, 1e12)
_MOST_EDITED = 4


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


def is_unedited(old: Path, new: str, library: str) -> bool | None:
    """Whether `old` is that release's form of the netlist or symbol `new`. None if in doubt.

    Its netlists had other names for their elements, so their values and comments are compared.
    """
    text = _text(old)
    if old.suffix not in (".lib", ".cir"):
        return text == re.sub(r"\.(ltspice|kicad)\.lib", ".lib", new)
    (comments, cards), fresh = _parted(_REWORDED.sub("", text)), _parted(new)[1]
    known = _words(f"{new} {library} {_text(Path(__file__).with_name('first_release_words.txt'))}")
    if "netgen 0.1.0" not in text or _words(comments) - known or not all(map(_CARDS.match, cards)):
        return False
    if _has_a_loose_end(cards):
        return False
    own, others = _values(cards), _values(fresh)
    if old.suffix == ".cir":  # a bench may now hold a source or a load more often
        lost = [x for x in own if not np.isclose(x, others, rtol=1e-3, atol=0).any()]
        return not lost
    lost = []
    for value in own:
        alike = np.flatnonzero(np.isclose(value, others, rtol=1e-3, atol=0))
        lost += [] if len(alike) else [value]
        others = np.delete(others, alike[np.abs(others[alike] - value).argsort()[:1]])
    # A fit may end elsewhere than it did, and then changes more values than a person would.
    return None if len(lost) > _MOST_EDITED else not (lost or len(others))


def _parted(netlist: str) -> tuple[str, list[str]]:
    lines = netlist.splitlines()
    return " ".join(x for x in lines if x[:1] == "*"), [x for x in lines if x[:1] != "*"]


def _has_a_loose_end(cards: Sequence[str]) -> bool:
    """Whether a node or a source is used that nothing else has, as after a change of its name."""
    rows = [card.lower().split() for card in cards if card.strip()]
    counts = Counter(word for row in rows for word in row)
    nodes = {node for row in rows if row[0][0] in "rlcvi" for node in row[1:3]}
    read = set(_VECTOR.findall(" ".join(cards).lower()))
    return any(counts[node] < 2 for node in nodes - read - {"0"}) or not read <= counts.keys()


def _words(text: str) -> set[str]:
    return set(re.findall("[a-z]{3,}", text.lower()))


def _values(cards: Sequence[str]) -> Real:
    """One with a suffix, such as 1k, is a person's, and equals nothing."""
    found = (word for card in cards for word in _VALUE.findall(card))
    numbers = [float(x) if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", x) else np.nan for x in found]
    return np.array([x for x in numbers if abs(x) not in _FILLERS])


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
