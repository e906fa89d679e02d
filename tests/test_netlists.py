"""The files themselves: plain, passive, current, and fit for other benches than their own."""

import math
import re
import subprocess

import numpy as np
import pytest
from draws import draw
from pytest import approx
from support import (
    EXAMPLES,
    KINDS,
    LINEAR_KINDS,
    ROOT,
    built,
    command,
    example,
    failures,
    load,
    simulate,
)

import netgen
from netgen.workflows.output import netlists

NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]\d+)?(?![\w.])")


def without_delays(kind):
    return {"model.delay_elements": False} if "model.tolerance" in load(kind).inputs else {}


@pytest.mark.parametrize("kind", LINEAR_KINDS)
@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.long
def test_portable_text_and_passive_elements(kind, seed):
    result = (
        built(kind)
        if seed is None
        else netgen.build(load(kind, draw(kind, seed) | without_delays(kind)))
    )
    for line in (result.library + result.bench).splitlines():
        assert line.isascii() and 0 < len(line) <= 80 and line == line.strip()
        assert not set(line) & set(";${")
    subcircuits = [
        [line.split() for line in text.splitlines()[1:] if line[0] not in "*.+"]
        for text in result.library.replace("\n+", "").split("\n.subckt ")[1:]
    ]
    assert sum(map(len, subcircuits)) == result.elements
    for cards in subcircuits:
        assert_passive(kind, cards)


def assert_passive(kind, cards):
    assert len({card[0].lower() for card in cards}) == len(cards)
    coils = {card[0]: k for k, card in enumerate(card for card in cards if card[0][0] == "L")}
    couplings = np.eye(len(coils))
    # Buffers, sums and ideal transformers are the only parts beyond R, L, C and K.
    ideal = "EFV" if kind in ("half_bridge", "rod_emission", "conducted_emission", "system") else ""
    # Lines of modes have gyrators. `test_compact_lines.py` shows that they are passive.
    ideal += "EFGHV" * (kind in ("harness", "system"))
    for name, a, b, value in (card for card in cards if card[0][0] not in ideal + "O"):
        assert name[0] in "RLCK" and a != b and not {a, b} & {"0", "gnd"}
        assert NUMBER.fullmatch(value)
        if name[0] == "K":
            couplings[coils[a], coils[b]] = couplings[coils[b], coils[a]] = float(value)
        else:
            assert float(value) > 0
    assert (np.linalg.eigvalsh(couplings) > 0).all()


@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_committed_netlists_are_current(kind):
    """Run `make examples` after a change. Fitted values may differ a little between machines."""
    for name, text in netlists(built(kind)).items():
        committed = (ROOT / "ngspice_runs" / kind / name).read_text()
        assert NUMBER.sub("#", committed).split() == NUMBER.sub("#", text).split()
        stored, fresh = ([float(x) for x in NUMBER.findall(t)] for t in (committed, text))
        assert stored == approx(fresh, rel=1e-3, abs=0)


@pytest.mark.long
def test_the_same_input_gives_the_same_bytes(tmp_path):
    designs = [example(kind) for kind in KINDS]
    for seed in ("1", "2"):
        assert (
            command("build", *designs, "-o", tmp_path / seed, PYTHONHASHSEED=seed).returncode == 0
        )
    files = [path.relative_to(tmp_path / "1") for path in (tmp_path / "1").glob("*/*")]
    assert len(files) >= 3 * len(KINDS)
    for name in files:
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


@pytest.mark.parametrize("kind", [*KINDS, "lossy_coax", "shared_via"])
@pytest.mark.long
def test_the_ngspice_program_runs_the_committed_bench(kind):
    folder = ROOT / "ngspice_runs" / kind
    for bench in ("", *built(kind).other_benches):
        arguments = ["ngspice", "-b", bench or f"{kind}.cir"]
        run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=300)
        assert run.returncode == 0
        assert not re.search("(?i)error|warning|failed", run.stdout + run.stderr)
        assert re.search(r"(AC|Transient) Analysis|_voltage +=", run.stdout)


# The instance, a time of several swings, and the resistance from node a with the far side shorted.
BENCHES = {
    "ferrite_on_tube": ("a b 0", 2e-7, 0.3 / (1.5e7 * math.pi * 2.16e-3**2)),
    "ferrite_choke": ("a b", None, 0.0),
    "chamber": ("a rod b 0", 4e-6, 0.9 * 0.86e-3 + 0.9 * 0.23e-3),
    "buck_ringing": ("a b 0", 4e-7, 0.008 + 0.005 / 2),
    "flyback": ("a 0 0 b", 4e-5, 0.2),
}


@pytest.mark.parametrize("kind", [kind for kind in BENCHES if BENCHES[kind][1]])
def test_a_step_with_nothing_to_damp_it_does_not_grow(kind):
    nodes, stop, _ = BENCHES[kind]
    edge, step = stop / 400, stop / 20000
    cards = [f"V1 a 0 PWL(0 0 {edge} 1)", f"X1 {nodes} {kind}", f".tran {step} {stop} 0 {step}"]
    tran = simulate(built(kind), *cards).tran(stop)
    swing, time = np.abs(tran["b"]), tran["time"]
    assert 0.1 < swing[time < stop / 2].max() < 10
    assert swing[time > stop / 2].max() <= 1.01 * swing[time < stop / 2].max()


@pytest.mark.parametrize("kind", BENCHES)
def test_dc_resistance(kind):
    nodes, _, ohms = BENCHES[kind]
    shorted = nodes if kind == "chamber" else nodes.replace("b", "0")
    op = simulate(built(kind), "I1 0 a DC 1", f"X1 {shorted} {kind}", ".op").op()
    assert op["a"] == approx(ohms, rel=1e-6)


@pytest.mark.parametrize(
    "name", ["end", "source", "x1", "0", "gnd", "error", "../é ü\n.end", "a" * 300]
)
def test_any_name_gives_a_model_that_runs(name):
    result = netgen.check(load("chamber", {"name": name}))
    assert re.fullmatch(r"[A-Za-z]\w{,49}", result.name, re.ASCII)
    assert not failures(result)


def test_users_text_stays_text(tmp_path):
    text = "<script>alert(1)</script>\n.control\necho $x; {{ 7*7 }}\x1b[2J µ\n.endc"
    overrides = {"description": text, "section.0.name": text}
    result = netgen.check(load("chamber", overrides), output=tmp_path)
    assert not failures(result)
    assert all(line.startswith("* ") for line in result.library.splitlines() if "control" in line)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "{{ 7*7 }}" in page
