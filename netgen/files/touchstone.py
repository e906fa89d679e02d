"""Touchstone files. scikit-rf reads them, once each line is known to be sound.

It is handed text and never a path, since `skrf.Network(path)` first tries to unpickle the file.
"""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from netgen.arrays import Complex, Real
from netgen.errors import InputError
from netgen.files.mixed_mode import mode_matrix, single_ended
from netgen.files.spectra import at_zero, in_order
from netgen.files.tables import MAX_ROWS, MAX_TABLE_BYTES, decimal_mark, is_number
from netgen.files.text import read_lines

REFERENCE = 50.0
MAX_PORTS = 16
_NOISE_COLUMNS = 5
# Keywords that are dealt with here, and kept from scikit-rf.
_OURS = re.compile(r"(?i)\[(matrix format|mixed-mode order|number of noise frequencies)\]")


@dataclass(frozen=True, eq=False)
class Scattering:
    """S matrices in 50 ohm, at ascending, distinct frequencies above 0 Hz; and any at 0 Hz."""

    frequency: Real
    s: Complex
    at_dc: Complex | None = None

    @property
    def ports(self) -> int:
        return int(self.s.shape[-1])


def is_touchstone(path: Path) -> bool:
    return bool(re.fullmatch(r"\.(s\d+p|ts)", path.suffix.lower()))


def read_scattering(path: Path) -> Scattering:
    import skrf

    head, data = _sections(path)
    ports, width = _shape(path, head)
    records = _records(path, data, ports, width)
    # In a two-port file, a falling frequency would be taken for the start of the noise data.
    records.sort(key=lambda record: float(record[1][0]))
    if (form := (_keyword(head, "matrix format") or "full").lower()) != "full":
        records = [(line, _mirrored(numbers, ports, form)) for line, numbers in records]
    *_, parameter, _, _, ohms = next(line for line in head if line.startswith("#")).split()
    modes = _modes(path, head, ports, parameter)
    head = [re.sub(r"(?i)^(\[version\]).*", r"\1 2.0", x) for x in head if not _OURS.match(x)]
    if is_normalized := parameter != "s" and not _keyword(head, "version"):
        # Version 1 is normalized to its resistance, which scikit-rf undoes wrongly for Y, G and H.
        head = [re.sub(r"^(#.* r) \S+$", r"\1 1", line) for line in head]
    text = io.StringIO("\n".join([*head, *(" ".join(numbers) for _, numbers in records), ""]))
    text.name = f"data.{'ts' if _keyword(head, 'version') else f's{ports}p'}"
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            network = skrf.Network()
            network.read_touchstone(text)
            if is_normalized:
                network.z0 = float(ohms)
            reference = network.z0
            if not (reference.real > 0).all():
                raise ValueError("the reference impedance must be above 0")
            if modes is not None:
                setattr(
                    network, parameter, single_ended(getattr(network, parameter), modes, parameter)
                )
            if (reference != REFERENCE).any():
                network.renormalize(REFERENCE)
    except Exception as error:  # its parser fails in many ways
        raise InputError(f"{path}: not a valid Touchstone file: {error}.") from None
    ordered = in_order(path, [line for line, _ in records], network.f, network.s)
    return Scattering(*ordered, at_zero(network.f, network.s))


def _sections(path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """Return the option and keyword lines, and the words of each data line."""
    head: list[str] = []
    data: list[tuple[int, list[str]]] = []
    has_options = in_keywords = in_information = False
    remarks: set[str] = set()
    for line, raw in enumerate(read_lines(path, MAX_TABLE_BYTES, MAX_ROWS), start=1):
        if own := re.match(r"\s*!\s*port impedance(.*)", raw, re.IGNORECASE):
            _require_renormalized(path, line, own[1], head)
        # A spreadsheet leaves its separators in the line, and after it.
        text = " ".join(raw.partition("!")[0].replace(";", " ").split()).strip(' ,"')
        text = re.sub(r"^\[.*?\]", lambda keyword: keyword[0].replace("_", " "), text)
        if in_information or text.lower().startswith("[begin information]"):
            in_information = "[end information]" not in text.lower()
            continue
        remarks |= set() if data else set(re.findall(r"s(?:dd|cc)11", raw.lower()))
        if re.match(r"\[(noise data|end)\]", text, re.IGNORECASE):
            break
        if text.startswith("#"):
            head += [] if has_options else [_options(path, line, text)]  # only the first counts
            has_options = True
        elif text and in_keywords and not text.startswith("["):
            head[-1] += f" {text}"  # a keyword's values may go on over several lines
        elif text.startswith("["):
            head.append(text)
            in_keywords |= text.lower().startswith("[version]")
            in_keywords &= not text.lower().startswith("[network data]")
        elif has_options and text:
            data.append((line, _words(text)))
        elif text and all(map(is_number, _words(text))):  # any other text up here is a title
            raise InputError(
                f"{path}: line {line}: the data starts with no option line before it, so its units "
                'and form are not known. Add one, such as "# Hz S RI R 50".'
            )
    if not data:
        raise InputError(f"{path}: the file holds no data.")
    if len(remarks) == 2 and _keyword(head, "mixed-mode order") is None:
        raise InputError(
            f"{path}: its comments name Sdd11 and Scc11, so it seems to hold modes, but nothing "
            "says in which order. Export it single-ended, or with [Mixed-Mode Order]."
        )
    return head, data


def _mirrored(numbers: list[str], ports: int, form: str) -> list[str]:
    """Fill in a triangular matrix. scikit-rf leaves a two-port's other half uninitialised."""
    places = np.zeros((ports, ports), int)
    rows, columns = (np.tril_indices if form == "lower" else np.triu_indices)(ports)
    places[rows, columns] = places[columns, rows] = 1 + 2 * np.arange(len(rows))
    return [numbers[0], *(numbers[place + k] for place in places.flat for k in (0, 1))]


def _modes(path: Path, head: list[str], ports: int, parameter: str) -> Real | None:
    if (order := _keyword(head, "mixed-mode order")) is None:
        return None
    try:
        if parameter not in "szy":
            raise ValueError("it goes only with S, Y and Z")
        return mode_matrix(order, ports)
    except ValueError as error:
        raise InputError(f"{path}: [Mixed-Mode Order]: {error}.") from None


def _require_renormalized(path: Path, line: int, text: str, head: list[str]) -> None:
    """Field solvers may give each port's own impedance in a comment, against the option line."""
    stated = next((entry.split()[-1] for entry in head if entry.startswith("#")), "50")
    try:
        given = np.array(text.split(), float)
        is_same = np.allclose(given, np.resize([float(stated), 0], len(given)), atol=0.01)
    except ValueError:
        return
    if not is_same:
        raise InputError(
            f"{path}: line {line}: the ports have impedances of their own, not the option line's. "
            "Export the file renormalized to 50 ohm."
        )


def _words(text: str) -> list[str]:
    """Commas part the numbers where no space does, or where a space follows them."""
    return re.split(", ?| " if " " not in text or ", " in text else " ", text)


def _options(path: Path, line: int, text: str) -> str:
    """Return the option line in full and in order; the format allows any order, and defaults."""
    choices = [("ghz", "hz", "khz", "mhz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri")]
    match = re.fullmatch(
        r"#(.*?)(?:\br (\S+)(.*))?", re.sub(r",(?!\d+$)|(?<!\d),", " ", text.lower())
    )
    assert match
    given = f"{match[1]} {match[3] or ''}".split()
    if unknown := [word for word in given if not any(word in group for group in choices)]:
        raise InputError(f'{path}: line {line}: "{unknown[0][:30]}" is not a Touchstone option.')
    if not set(given) & set(choices[0]):
        raise InputError(
            f"{path}: line {line}: the option line gives no unit of frequency. "
            "Add Hz, kHz, MHz or GHz."
        )
    chosen = [next((word for word in given if word in group), group[0]) for group in choices]
    return f"# {' '.join(chosen)} r {(match[2] or '50').replace(',', '.')}"


def _keyword(head: list[str], name: str) -> str | None:
    found = (
        line.partition("]")[2].strip() for line in head if line.lower().startswith(f"[{name}]")
    )
    return next(found, None)


def _shape(path: Path, head: list[str]) -> tuple[int, int]:
    """Return the number of ports, and of the numbers that each frequency has."""
    count = _keyword(head, "number of ports") or path.suffix[2:-1]
    if not (count.isdecimal() and len(count) < 3 and 1 <= int(count) <= MAX_PORTS):
        raise InputError(
            f'{path}: the number of ports is "{count[:20]}". Allowed: 1 to {MAX_PORTS}, given by '
            "the name's ending, as in .s2p, or by [Number of Ports]."
        )
    ports = int(count)
    form = (_keyword(head, "matrix format") or "full").lower()
    if form not in ("full", "lower", "upper"):
        raise InputError(f'{path}: [Matrix Format] is "{form[:20]}". Allowed: Full, Lower, Upper.')
    return ports, 1 + (2 * ports**2 if form == "full" else ports * (ports + 1))


def _records(
    path: Path, data: list[tuple[int, list[str]]], ports: int, width: int
) -> list[tuple[int, list[str]]]:
    """Return the first line and the numbers of each frequency."""
    records: list[tuple[int, list[str]]] = []
    mark = decimal_mark(path, ((line, word) for line, written in data for word in written))
    for line, written in data:
        numbers = [_number(path, line, word, mark) for word in written]
        if records and len(records[-1][1]) < width:
            records[-1][1].extend(numbers)
            if len(records[-1][1]) > width:
                del records[-1][1][-len(numbers) :]
                break
        elif (
            records
            and ports == 2
            and len(numbers) == _NOISE_COLUMNS
            and (float(numbers[0]) <= float(records[-1][1][0]))
        ):
            break
        else:
            records.append((line, numbers))
    for line, numbers in records:
        if len(numbers) != width:
            raise InputError(
                f"{path}: line {line}: there are {len(numbers)} numbers for this frequency, "
                f"but a {ports}-port needs {width}."
            )
    return records


def _number(path: Path, line: int, word: str, mark: str) -> str:
    # Analysers set to a European language write decimal commas.
    text = word.replace(",", ".") if mark == "," else word
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", text, re.ASCII):
        raise InputError(f'{path}: line {line}: "{word[:40]}" is not a plain, finite number.')
    return text
