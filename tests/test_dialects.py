"""The portable library in gnucap and in KiCad's ngspice; the others against their manuals."""

import re
import subprocess
from functools import cache

import numpy as np
import pytest
from pytest import approx
from support import EXAMPLES, KINDS, ROOT, built, example, failures, load

import netgen
from netgen.files.raw import read_plots
from netgen.workflows.output import netlists

NODE, NUMBER = r"[A-Za-z0-9_]+", r"-?\d+(\.\d+)?(e[-+]?\d+)?"
SHAPE = rf"PULSE\(({NUMBER} ?){{7}}\)|PWL\(({NUMBER}[ )]){{4,}}|SIN\(({NUMBER} ?){{3,5}}\)"
WAVE = rf"( DC {NUMBER})?( AC {NUMBER})?( ({SHAPE}))?"
VECTOR = rf"[vi][mp]?\({NODE}\)"
MEASURE = rf"tran \w+ (max|avg) v\({NODE}\) from={NUMBER} to={NUMBER}"
# What all four manuals allow alike.
COMMON = [
    rf"[RC]\w+ {NODE} {NODE} {NUMBER}",
    rf"K\w+ L\w+ L\w+ {NUMBER}",
    rf"[EG]\w+( {NODE}){{4}} {NUMBER}",
    rf"[FH]\w+( {NODE}){{2}} V\w+ {NUMBER}",
    rf"[VI]\w*( {NODE}){{2}}{WAVE}",
    rf"(X\w*( {NODE})+|D\w+( {NODE}){{3}}|S\w+( {NODE}){{5}})",
    rf"\.(subckt( {NODE})+|ends \w+|end|(ic|nodeset)( v\({NODE}\)={NUMBER})+)",
    rf"\.(ac (dec|lin) \d+( {NUMBER}){{2}}|tran( {NUMBER}){{4}})",
    rf"\.model \w+ D\(IS={NUMBER} N={NUMBER}\)",
]
COIL, INCLUDE = rf"L\w+ {NODE} {NODE} {NUMBER}", r"\.include [\w.]+"
DELAY = rf"T\w+( {NODE}){{4}} Z0={NUMBER} TD={NUMBER}"
SWITCH = rf"\.model \w+ SW\(VT=0.5 VH=0 RON={NUMBER} ROFF={NUMBER}\)"
VSWITCH = rf"\.model \w+ VSWITCH\(VON=0.6 VOFF=0.4 RON={NUMBER} ROFF={NUMBER}\)"
PRINT = rf"\.print (ac|tran)( {VECTOR})+"


def behavioural(functions):
    """The sources of a switching cell, whose expressions may call only these and the usual ones."""
    term = rf"v\({NODE}(,{NODE})?\)|(min|max|abs|exp|tanh|{functions})\(|[-+*/(), .\de]"
    return rf"[EG]\w+( {NODE}){{2}} VALUE=\{{({term})+\}}"


OWN = {
    "ltspice": [
        *(f"{COIL} Rser=0", INCLUDE, DELAY, SWITCH, rf"\.meas {MEASURE}"),
        rf"\.options (plotwinsize=0|reltol={NUMBER})",
        behavioural("ln|table"),
    ],
    "pspice": [
        behavioural("log|table"),
        COIL,
        r'\.inc "[\w.]+"',
        DELAY,
        VSWITCH,
        r"\.probe",
        rf"\.options reltol={NUMBER}",
    ],
    "xyce": [
        behavioural("ln|table"),
        COIL,
        INCLUDE,
        VSWITCH,
        PRINT,
        rf"\.measure {MEASURE}",
        rf"\.options timeint reltol={NUMBER}",
    ],
    "portable": [
        behavioural("ln|pwl"),
        COIL,
        INCLUDE,
        SWITCH,
        PRINT,
        rf"\.options( ((rel|abs|vn|chg|tr)tol|itl4|pivrel)={NUMBER})+",
    ],
}


@cache
def in_dialect(name, dialect):
    if name == "fit":
        return netgen.fit(ROOT / "circuits" / "bead.s2p", dialect=dialect, connection="network")
    return netgen.build(design(name), dialect=dialect)


design = cache(load)


def cards(text):
    return [line for line in text.replace("\n+ ", " ").splitlines() if line[0] != "*"]


@pytest.mark.parametrize("name", [*KINDS, "lossy_coax", "fit"])
@pytest.mark.long
def test_each_dialect_keeps_to_its_documented_syntax(name):
    for dialect, own in OWN.items():
        result, allowed = in_dialect(name, dialect), re.compile("|".join([*COMMON, *own]))
        for file, text in netlists(result).items():
            assert not [card for card in cards(text) if not allowed.fullmatch(card)], file
            assert all(len(line) <= 80 and line == line.strip() for line in text.splitlines())
            if file.endswith(".cir"):
                (analysis,) = re.findall(r"(?m)^\.(ac|tran) ", text)
                outputs = re.findall(r"(?m)^\.(?:print|meas\w*) (\w+)", text)
                assert set(outputs) <= {analysis} and (outputs or dialect.endswith("spice"))
                assert ("plotwinsize=0" in text) == (dialect == "ltspice")


def test_a_long_line_has_delays_only_where_they_work():
    letters = {d: {card[0] for card in cards(in_dialect("lossy_coax", d).library)} for d in OWN}
    assert [dialect for dialect in OWN if "T" in letters[dialect]] == ["ltspice", "pspice"]
    ltra = re.search(r"L=(\S+) C=(\S+)", " ".join(cards(built("lossy_coax").library)))
    line = re.search(
        r"Z0=(\S+) TD=(\S+)", " ".join(cards(in_dialect("lossy_coax", "pspice").library))
    )
    (henry, farad), given = map(float, ltra.groups()), [float(x) for x in line.groups()]
    assert given == approx([(henry / farad) ** 0.5, (henry * farad) ** 0.5], rel=1e-8, abs=0)


def port_deck(result):
    """Drive the first port and the last, each in a copy of its own, with 50 ohm on all."""
    lines, nodes = [f"* {result.name}", f".include {result.library_file}"], []
    back = "ref" if result.kind == "harness" else result.pins[-1]
    grounded = {back, "p2", "s1"} if result.kind == "flyback" else {back}
    grounded -= {"s2"}
    for copy, driven in enumerate((0, len(result.ports) - 1)):
        node = {pin: "0" if pin in grounded else f"c{copy}{pin}" for pin in result.pins}
        lines.append(f"X{copy} {' '.join(node.values())} {result.name}")
        lines += [f"Rdc{copy} c{copy}vin 0 1e9"] * ("vin" in node)
        for port, (a, b) in enumerate(result.ports):
            tag = f"{copy}_{port}"
            lines += [f"V{tag} s{tag} {node[b]} DC 0 AC {2 * (port == driven)}"]
            lines += [f"R{tag} s{tag} {node[a]} 50", f"E{tag} o{tag} 0 {node[a]} {node[b]} 1"]
            nodes.append(f"o{tag}")
    return lines, nodes


def in_gnucap(folder, result, frequency):
    lines, nodes = port_deck(result)
    lines += [".options numdgt=12", ".width out=100000", ".op"]
    lines += [f".print ac {' '.join(f'vr({node}) vi({node})' for node in nodes)}"]
    (folder / "g.cir").write_text("\n".join([*lines, *(f".ac {f:e}" for f in frequency), ".end\n"]))
    run = subprocess.run(
        ["gnucap", "-b", "g.cir"], cwd=folder, capture_output=True, text=True, timeout=200
    )
    assert not re.search(r"\^ \?|open circuit|converge", run.stdout + run.stderr), run.stdout[-900:]
    rows = re.findall(r"(?m)^#Freq.*\n(.*)", run.stdout)
    suffixes = dict(
        zip(["f", "p", "n", "u", "K", "Meg", "G"], [-15, -12, -9, -6, 3, 6, 9], strict=True)
    )
    text = re.sub("|".join(suffixes), lambda found: f"e{suffixes[found[0]]}", " ".join(rows))
    return np.array(text.split(), float).reshape(len(frequency), -1)[:, 1:].copy().view(complex)


def in_kicads_ngspice(folder, result, frequency):
    lines, nodes = port_deck(result)
    lines += [f".save {' '.join(f'v({node})' for node in nodes)}"]
    lines += [f".ac lin 1 {f:e} {f:e}" for f in frequency]
    (folder / ".spiceinit").write_text("set ngbehavior=kiltpsa\n")
    (folder / "k.cir").write_text("\n".join([*lines, ".end\n"]))
    arguments = ["ngspice", "-b", "-r", "k.raw", "k.cir"]
    run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=200)
    assert "Compatibility modes selected" in run.stdout
    assert not re.search("(?i)error|warning", run.stdout + run.stderr)
    plots = sorted(read_plots(folder / "k.raw"), key=lambda plot: plot["frequency"][0].real)
    return np.array([[plot[f"v({node})"][0] for node in nodes] for plot in plots])


# Those that are left out are slow, and hold no part that another lacks; or are not linear.
@pytest.mark.parametrize(
    "name",
    [
        x
        for x in (*EXAMPLES, "fit")
        if x not in ("multiphase_layer2", "radiated_emission", "lossy_coax", "switching_cell")
    ],
)
@pytest.mark.long
def test_the_portable_library_gives_the_analytic_answer_in_two_simulators(tmp_path, name):
    result = in_dialect(name, "portable")
    (tmp_path / result.library_file).write_text(result.library)
    network = result.network[
        np.linspace(0, len(result.network) - 1, 7 if result.elements > 2000 else 13)
        .astype(int)
        .tolist()
    ]
    voltages = (network.s + np.eye(network.nports))[:, :, [0, -1]].mT.reshape(len(network), -1)
    gnucap, kicad = (run(tmp_path, result, network.f) for run in (in_gnucap, in_kicads_ngspice))
    # 0.1 dB of each port's voltage, down to 40 dB below the source.
    for simulated in (gnucap, kicad):
        assert simulated == approx(voltages, rel=0.0116, abs=0.0116 * 0.01)
    # gnucap gives each voltage source 10 uohm, which shows as 1e-6 of the drive.
    assert gnucap == approx(kicad, rel=1e-4, abs=1e-6)


def test_all_libraries_load_into_one_deck(tmp_path):
    lines = ["* all"]
    for index, name in enumerate(EXAMPLES):
        lines += [f".include {ROOT / 'ngspice_runs' / name / name}.lib"]
        pins = re.search(rf"\.subckt {name} (.*)", "\n".join(cards(built(name).library)))[1].split()
        lines += [f"X{index} {' '.join(f'n{index}{pin}' for pin in pins)} {name}"]
        lines += [f"R{index}{pin} n{index}{pin} 0 50" for pin in pins]
    (tmp_path / "all.cir").write_text("\n".join([*lines, ".op", ".end\n"]))
    run = subprocess.run(["ngspice", "-b", "all.cir"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and not re.search(
        "(?i)error|warning|redefin", run.stdout + run.stderr
    )
    names = [
        card.split()[1]
        for name in EXAMPLES
        for card in cards(built(name).library)
        if card.startswith(".subckt")
    ]
    assert len(set(names)) == len(names) > len(EXAMPLES)


@pytest.mark.parametrize("kind", ["chamber", "buck_ringing"])
def test_ngspice_runs_the_portable_benches(tmp_path, kind):
    for file, text in netlists(in_dialect(kind, "portable")).items():
        (tmp_path / file).write_text(text)
        if file.endswith(".cir"):
            run = subprocess.run(
                ["ngspice", "-b", file], cwd=tmp_path, capture_output=True, text=True
            )
            assert run.returncode == 0 and "Index" in run.stdout
            assert not re.search("(?i)error|warning", run.stdout + run.stderr)


def test_a_check_writes_the_dialect_and_says_what_it_ran(cli, tmp_path):
    status, out, _ = cli("check", example("chamber"), "--dialect", "LTspice", "-o", "a")
    assert status == 0 and "not the bench for LTspice" in " ".join(out.split())
    benches = sorted(path.name for path in (tmp_path / "a").glob("*.cir"))
    assert benches == ["chamber.ac.cir", "chamber.cir", "chamber.tran.cir"]
    assert not failures(netgen.check(example("chamber"), netlist=tmp_path / "a" / "chamber.lib"))
    assert cli("build", example("chamber"), "-o", "a")[0] == 0
    assert len(list((tmp_path / "a").glob("*.cir"))) == 1
    status, _, err = cli("build", example("chamber"), "--dialect", "hspice")
    assert status == 2 and "portable" in err
