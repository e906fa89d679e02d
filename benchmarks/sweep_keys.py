"""The time of a sweep's variant for each key, beside the first release's.

python benchmarks/sweep_keys.py [PATTERN]    (in a git checkout; about 10 minutes)
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).parents[1]
RELEASE = "20f76f193b23f52a58151390f374776f99c84248"
SECTIONS = r"radius|height|diameter|spacing|offset|width|thickness|permit|permea|material|fill|loss"
# Of each example, the keys that are timed.
KEYS = {
    "buck_ringing": "",
    "conducted_emission": "",
    "ferrite_on_tube": SECTIONS,
    "ferrite_choke": SECTIONS,
    "chain": SECTIONS,
    "coupled_wires": SECTIONS,
    "chamber_room": SECTIONS,
    "near_field_coupling": "antenna.radius",
    "mains_flyback": "duty|stage.0.cap",
    "rod_emission": "section.0.length",
    "half_bridge": "output.inductance",
    "multiphase_buck": r"capacitor\.0\.x",
}
_WHOLE_OR_NO_PART = re.compile(r"(^|\.)(frequency|model)\.|count$|turns$")
_VARIANTS = {"now": 500, "release": 100}
_FEW, _ENOUGH_SECONDS = 20, 1.0


def numeric_keys(example: str) -> dict[str, float]:
    """Return the continuous keys whose values are not 0, in SI."""
    import netgen
    from netgen.workflows.exploring.subject import Subject

    path = ROOT / "circuits" / f"{example}.toml"
    subject = Subject.of(path, None)
    keys = (key for key in netgen.load(path).inputs if re.search(KEYS[example], key))
    values = {key: subject.value(key) for key in keys if not _WHOLE_OR_NO_PART.search(key)}
    return {key: x for key, x in values.items() if isinstance(x, float) and x}


def milliseconds(example: str, key: str, value: float, count: int) -> float:
    """Time variants up to 10 % from the example, on a side where they are valid."""
    import numpy as np

    import netgen

    design = netgen.load(ROOT / "circuits" / f"{example}.toml", {"frequency.points": 401})

    def are_valid(end: float, steps: int) -> bool:
        vary = {key: value * np.linspace(1, end, steps)}
        return set(netgen.sweep(design, vary=vary, jobs=1).columns["status"]) == {"ok"}

    end = next(x for x in (0.9, 1.1, 0.99, 1.01) if are_valid(x, 2))
    for steps in (_FEW, count):
        start = time.perf_counter()
        assert are_valid(end ** (1 - 1e-6 * steps), steps)  # and none that a cache has seen
        if (seconds := time.perf_counter() - start) > _ENOUGH_SECONDS:
            break
    return 1e3 * seconds / steps


def serve(count: int) -> None:
    for line in sys.stdin:
        print(milliseconds(*json.loads(line), count), flush=True)


def server(folder: Path, count: int) -> subprocess.Popen[str]:
    """A process with the netgen of that folder. The two take turns, so a slow spell hits both."""
    return subprocess.Popen(
        [sys.executable, __file__, "--serve", str(count)],
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def asked(process: subprocess.Popen[str], *question: object) -> float:
    assert process.stdin and process.stdout
    print(json.dumps(question), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main(pattern: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        with (
            server(ROOT, _VARIANTS["now"]) as now,
            server(Path(folder), _VARIANTS["release"]) as old,
        ):
            print("| Example | Key | ms | First release, ms | Times as fast |\n" + "|---" * 5 + "|")
            for example in KEYS:
                for key, value in numeric_keys(example).items():
                    # The first release has no such key.
                    if re.search(pattern, f"{example} {key}") and key != "frequency_tolerance":
                        ours, theirs = (asked(x, example, key, value) for x in (now, old))
                        cells = f"{ours:.2f} | {theirs:.1f} | {theirs / ours:.0f}"
                        print(f"| {example} | `{key}` | {cells} |", flush=True)


if __name__ == "__main__":
    serve(int(sys.argv[2])) if sys.argv[1:2] == ["--serve"] else main(*sys.argv[1:])
