"""The solver and its referee, against closed forms and a plain nodal solution."""

from dataclasses import dataclass

import numpy as np
import pytest
from oracles.algebra import laplace, of_impedances, parallel, rlc
from pytest import approx
from support import built, example, failures

import netgen
from netgen.network import referee, solver
from netgen.network.analysis import Analysis, Refereed, port_setup, port_waves, refereed
from netgen.network.matrices import entries_of, stacked
from netgen.network.part import GROUND, Part, Placed, System
from netgen.network.solver import Block
from netgen.network.study import Setup, Source, Transfer, amperes, current, port, volts
from netgen.parts.cables.line import Line
from netgen.parts.lumped.coupled import CoupledInductors
from netgen.parts.lumped.rlc import Rlc, in_series
from netgen.physics import lines
from netgen.physics.terminations import SHORT, Termination

BAND = np.geomspace(1e4, 1e9, 11)
by_both = pytest.mark.parametrize("route", [Analysis, Refereed])


@dataclass(frozen=True, eq=False)
class Given(Part):
    """By its S matrices. Each port lies against the last pin."""

    s: np.ndarray

    @property
    def pins(self):
        return tuple(map(str, range(self.s.shape[-1] + 1)))

    def scattering(self, frequency):
        return entries_of(self.s)


def system(parts, *pins):
    """Each part comes with its nodes."""
    placed = {f"part{k}": Placed(part, tuple(nodes)) for k, (part, *nodes) in enumerate(parts)}
    return System(placed, (*pins, "ref"))


def scattering(route, parts, ports, f=BAND):
    """A port is a node against `ref`, or two nodes."""
    pairs = [(x, "ref") if isinstance(x, str) else x for x in ports]
    pins = dict.fromkeys(node for pair in pairs for node in pair if node != "ref")
    setup = port_setup(system(parts, *pins), pairs, ["ref"])
    rows = port_waves(setup)
    found = route([setup], f).read([probe for row in rows for probe in row])
    return np.reshape(found, (len(rows), len(rows), -1)).transpose(2, 0, 1)


def near(wanted, rel=1e-11, floor=1e-14):
    return approx(wanted, rel=rel, abs=floor)


def lossless(ohms, delay):
    return Line(lines.Line(lines.rlgc_medium(0.0, ohms * delay, 0.0, delay / ohms), 1.0))


@by_both
@pytest.mark.parametrize("ohms", [5.0, 50.0, 300.0])
def test_a_lossless_line_at_its_quarter_half_and_whole_wave(route, ohms):
    """At the last two it has no admittance matrix."""
    f = np.array([25e6, 50e6, 100e6])
    s = scattering(route, [(lossless(ohms, 1e-8), "a", "b", "ref")], "ab", f)
    turned = ohms**2 / 50
    assert s[:, 0, 0] == near([(turned - 50) / (turned + 50), 0, 0])
    assert s[:, 1, 0] == near([-2j / (ohms / 50 + 50 / ohms), -1, 1])


@by_both
def test_a_microohm_beside_15_femtofarads(route):
    """Their admittances are 1e15 apart at 10 kHz, so a nodal sum would lose the capacitor."""
    parts = [(in_series(capacitance=15e-15), "a", "b"), (in_series(1e-6), "b", "c")]
    parts += [(in_series(capacitance=15e-15), "c", "d")]
    s = scattering(route, parts, "ad")
    assert s[:, 1, 0] == near(100 / rlc(BAND, 100 + 1e-6, 0, 7.5e-15), 1e-8, 0)


@by_both
def test_a_filter_of_200_db_keeps_its_digits(route):
    f, parts = np.geomspace(1e3, 1e8, 11), []
    voltage, flow = 50 + 0j * f, 1 + 0j * f
    for k in range(4):  # from the load back to the source
        parts += [(in_series(0.01, 1e-9, 1e-6), f"n{k}", "ref")]
        parts += [(in_series(0.02, 1e-5), f"n{k}", f"n{k + 1}")]
        flow = flow + voltage / rlc(f, 0.01, 1e-9, 1e-6)
        voltage = voltage + flow * rlc(f, 0.02, 1e-5)
    wanted, s = 100 / (voltage + 50 * flow), scattering(route, parts, ["n4", "n0"], f)
    assert np.abs(wanted).min() < 1e-10
    assert s[:, 1, 0] == near(wanted, 1e-9, 0) and s[:, 0, 1] == near(wanted, 1e-9, 0)


@by_both
def test_ports_that_float(route):
    """Nothing joins the secondary to the ground, so its nodes have no voltages of their own."""
    coils = CoupledInductors([("p", 1e-6, 0.5), ("s", 4e-6, 2.0)], {(0, 1): 0.9})
    parts = [(coils, "a", "ref", "x", "c"), (in_series(7.0), "b", "x")]
    z = np.diag([0.5, 9.0]) + laplace(BAND)[:, None, None] * np.array([[1, 1.8], [1.8, 4]]) * 1e-6
    assert scattering(route, parts, ["a", ("b", "c")]) == near(of_impedances(z), floor=1e-12)


@by_both
def test_a_port_across_a_bridge(route):
    arms = {("a", "b"): 10.0, ("a", "c"): 30.0, ("b", "ref"): 70.0, ("c", "ref"): 20.0}
    s = scattering(route, [(in_series(x), *nodes) for nodes, x in arms.items()], ["a", ("b", "c")])
    transfer = (70 * 30 - 20 * 10) / 130
    z = np.array([[parallel(80, 50), transfer], [transfer, parallel(40, 90)]])
    assert s == near(of_impedances(np.tile(z, (len(BAND), 1, 1))))


@by_both
def test_a_node_with_50_pins(route):
    values = [(10.0 * k, 1e-9 * k, 1e-12 * k**2) for k in range(1, 50)]
    s = scattering(route, [(in_series(*x), "a", "ref") for x in values], "a")
    z = parallel(*(rlc(BAND, *x) for x in values))
    assert s[:, 0, 0] == near((z - 50) / (z + 50))


@by_both
def test_a_dense_part_of_32_ports(route):
    """It is not reciprocal, so that a transposed matrix shows. All but four ports are loaded."""
    random = np.random.default_rng(1)
    s = random.normal(size=(len(BAND), 32, 32, 2)) @ [1, 1j]
    s *= 0.98 / np.linalg.norm(s, 2, axis=(1, 2), keepdims=True)
    nodes, ohms = [f"n{k}" for k in range(32)], np.geomspace(0.1, 1e4, 28)
    parts = [(in_series(x), node, "ref") for node, x in zip(nodes[4:], ohms.tolist(), strict=True)]
    echo = np.diag((ohms - 50) / (ohms + 50))
    inner = np.linalg.solve(np.eye(28) - s[:, 4:, 4:] @ echo, s[:, 4:, :4])
    found = scattering(route, [(Given(s), *nodes, "ref"), *parts], nodes[:4])
    assert found == near(s[:, :4, :4] + s[:, :4, 4:] @ echo @ inner)


@by_both
def test_a_ladder_of_1000_parts(route):
    """Like T sections make a line of their image impedance."""
    f, count = np.geomspace(1e4, 1e8, 5), 500
    half, parts = rlc(f, 0.005, 2e-9), [(in_series(0.005, 2e-9), "n0", "n1")]
    for k in range(1, count + 1):
        share = 1 if k == count else 2
        parts += [(in_series(capacitance=1e-12), f"n{k}", "ref")]
        parts += [(in_series(0.005 * share, 2e-9 * share), f"n{k}", f"n{k + 1}")]
    y = laplace(f) * 1e-12
    angle = 2 * count * np.arcsinh(np.sqrt(half * y / 2))
    image = np.sqrt(half * (2 / y + half))
    wanted = 2 / (2 * np.cosh(angle) + (image / 50 + 50 / image) * np.sinh(angle))
    assert scattering(route, parts, ["n0", f"n{count + 1}"], f)[:, 1, 0] == near(wanted, 1e-10)


@by_both
@pytest.mark.parametrize("foot", ["ref", "b", "alone"])
def test_a_lossless_resonance_that_nothing_drives(route, foot):
    """At 1 rad/s its equations are singular, and they have no bearing on the ports."""
    tank = [(in_series(inductance=50.0), "x", foot), (in_series(capacitance=0.02), "x", foot)]
    s = scattering(route, [(in_series(25.0), "a", "b"), *tank], "ab", np.array([0.5, 1]) / np.pi)
    assert s == near(np.tile([[0.2, 0.8], [0.8, 0.2]], (2, 1, 1)))


@by_both
def test_a_loop_of_shorts(route):
    parts = [(Rlc(SHORT), *nodes) for nodes in ("ab", "bc", "ca")] + [(in_series(25.0), "c", "ref")]
    assert scattering(route, parts, "ab") == near(np.tile(0.5 - np.eye(2), (len(BAND), 1, 1)))


def test_at_dc_the_standing_sources_act_together():
    """A coil is its resistance and a capacitor is open, which leaves one node with no path."""
    parts = [(in_series(10.0, 1e-3), "a", "b"), (in_series(30.0), "b", "ref")]
    parts += [(in_series(capacitance=1e-6), *nodes) for nodes in (("b", "x"), ("x", "ref"))]
    parts += [(lossless(50.0, 1e-8), "b", "c", "ref")]
    sources = [Source("a", ("a", GROUND), Termination(20.0), standing=12.0)]
    sources += [current("c", "c", standing=0.2)]
    analysis = Analysis([Setup(system(parts, "a", "c"), sources)], None)
    found = analysis.read([x.by("a") for x in (volts("c"), volts("a"), amperes("a"))])
    assert found == near([9.0, 10.0, 0.1], 1e-9)


def drawn_network(seed):
    """Return parts, and the nodal admittances of their nodes. The ground is the last of those."""
    random = np.random.default_rng(seed)
    count, parts = int(random.integers(3, 16)), []
    names = [*(f"n{k}" for k in range(count)), "ref"]
    nodal, unit, s = (
        np.zeros((len(BAND), count + 1, count + 1), complex),
        np.eye(count + 1),
        laplace(BAND),
    )

    def add(part, nodes, pairs, y):
        parts.append((part, *(names[k] for k in nodes)))
        incidence = np.array([unit[nodes[a]] - unit[nodes[b]] for a, b in pairs])
        nodal[:] += incidence.T @ y @ incidence

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    for k in range(count):  # a tree, so that each node has a path to the ground
        other = int(random.integers(k + 1, count + 1))
        ohms = between(1, 1e3)
        add(in_series(ohms), [k, other], [(0, 1)], np.full((1, 1), 1 / ohms))
    for sort in random.integers(5, size=2 * count):
        nodes = random.permutation(count + 1)[:4]
        ohms, henries, farads = between(1, 1e3), between(1e-8, 1e-5), between(1e-12, 1e-9)
        if sort < 2:
            z = (ohms, s * henries, 1 / (s * farads))
            part = Rlc(Termination(ohms, henries, farads, parallel=bool(sort)))
            add(part, nodes[:2], [(0, 1)], 1 / (parallel(*z) if sort else sum(z))[:, None, None])
        elif sort == 2:
            part = Line(lines.Line(lines.rlgc_medium(ohms / 50 + 1, 3e-7, 1e-4, 8e-11), 0.7))
            z, y = np.sqrt(ohms / 50 + 1 + s * 3e-7), np.sqrt(1e-4 + s * 8e-11)
            angle = (0.7 * z * y)[:, None, None]
            own = (np.eye(2) * (np.cosh(angle) + 1) - 1) / np.sinh(angle) * (y / z)[:, None, None]
            add(part, nodes[:3], [(0, 2), (1, 2)], own)
        elif sort == 3:
            k = random.uniform(-0.95, 0.95)
            part = CoupledInductors([("a", henries, ohms), ("b", 4 * henries, 2.0)], {(0, 1): k})
            z = np.diag([ohms, 2.0]) + s[:, None, None] * henries * np.array(
                [[1, 2 * k], [2 * k, 4]]
            )
            add(part, nodes, [(0, 1), (2, 3)], np.linalg.inv(z))
        else:
            own = random.normal(size=(len(BAND), 3, 3, 2)) @ [1, 1j]
            own *= 0.9 / np.linalg.norm(own, 2, axis=(1, 2), keepdims=True)
            y = np.linalg.solve(np.eye(3) + own, np.eye(3) - own) / 50
            add(Given(own), nodes, [(0, 3), (1, 3), (2, 3)], y)
    return parts, nodal[:, :-1, :-1]


@by_both
@pytest.mark.parametrize("seed", range(12))
def test_a_drawn_network_has_the_voltages_of_its_nodal_equations(route, seed):
    """A voltage source behind 20 ohm between two nodes, and a current into a third."""
    parts, nodal = drawn_network(seed)
    nodes, unit = [f"n{k}" for k in range(nodal.shape[-1])], np.eye(nodal.shape[-1])
    across = unit[0] - unit[1]
    driven = np.column_stack([across / 20, unit[2]])
    wanted = np.linalg.solve(nodal + np.outer(across, across) / 20, driven)
    sources = [Source("v", ("n0", "n1"), Termination(20.0)), current("i", "n2")]
    analysis = route([Setup(system(parts, *nodes), sources)], BAND)
    for column, source in enumerate("vi"):
        *voltages, flow = analysis.read([x.by(source) for x in (*map(volts, nodes), amperes("v"))])
        own = wanted[:, :, column]
        assert np.transpose(voltages) == near(own, 1e-9, 1e-11)
        assert flow == near(((source == "v") - own @ across) / 20, 1e-9, 1e-11)


@pytest.mark.parametrize("seed", range(12))
def test_the_solver_and_the_referee_join_any_blocks_alike(seed):
    random, blocks = np.random.default_rng(seed), []
    ends = ["in", "out", "both"]
    for k in range(8):
        nodes = (*random.integers(10, size=random.integers(1, 13)).tolist(), *ends[k : k + 1])
        s = random.normal(size=(3, len(nodes), len(nodes), 2)) @ [1, 1j]
        s *= 0.99 / np.linalg.norm(s, 2, axis=(1, 2), keepdims=True)
        blocks.append(Block(entries_of(s), nodes))
    one, other = (stacked(x.solve(blocks, ends[::2], ends[1:])) for x in (solver, referee))
    assert one == near(other) and np.abs(other).min() > 1e-6


def put_off(monkeypatch, factor):
    def wrong(*arguments):
        return [[factor * x for x in row] for row in solver.solve(*arguments)]

    monkeypatch.setattr(Analysis, "_solve", staticmethod(wrong))


@pytest.mark.parametrize("factor", [1.0, 1.05, 1 + 0.05j])
def test_the_curves_are_the_referees_whatever_the_solver_gives(monkeypatch, factor):
    put_off(monkeypatch, factor)
    setup = Setup(system([(in_series(150.0), "a", "ref")], "a"), [port("a", "a")])
    (found,), checks = refereed([setup], BAND, [Transfer("v", "", "", volts("a").by("a"))])
    assert found == near(np.full(len(BAND), 0.75))
    assert [x.passed for x in checks] == [False] * (factor != 1)


@pytest.mark.parametrize("kind", ["ferrite_on_tube", "buck_ringing", "conducted_emission"])
def test_a_wrong_solver_fails_the_check_of_a_right_netlist(monkeypatch, kind):
    right = built(kind)
    put_off(monkeypatch, 1.05)
    result = netgen.check(example(kind), netlist=right)
    assert not result.agrees
    assert failures(result) and all("by netgen's solver" in x for x in failures(result))
