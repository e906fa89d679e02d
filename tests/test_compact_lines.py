"""Long lines in few elements: as ngspice runs them, far beyond their band and their loads."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from support import failures, load, simulate

import netgen
from netgen.network.analysis import port_setup, scattering
from netgen.synthesis.characteristics import Characteristics
from netgen.synthesis.filters import Filter

COPPER = 5.8e7
COVER = {"thickness": 5e-4, "permittivity": 3}


def coax(length, tangent):
    return load(
        "lossy_coax",
        {"stage.0.length": length, "stage.0.loss_tangent": tangent, "frequency.stop": 1e9},
    )


def wires(count, length, points=401):
    side = round(count**0.5 + 0.3)
    places = [(2.1e-3 * (k % side), 0.05 + 2.1e-3 * (k // side)) for k in range(count)]
    own = [{"radius": 5e-4, "offset": y, "height": z, "insulation": COVER} for y, z in places]
    band = {"start": 1e5, "stop": 2e8, "points": points}
    return load(
        "coupled_wires", {"wire": own, "line": {"length": length}, "ferrite": [], "frequency": band}
    )


def tubes():
    """Its transfer impedance depends on frequency, so it is not passive by construction."""
    coax = {"type": "coax", "standard": "RG-58", "tube": {"thickness": 3e-5}}
    route, band = {"length": 1.0, "height": 0.02}, {"start": 1e5, "stop": 1e8, "points": 41}
    return netgen.load({"kind": "harness", "frequency": band, "route": route, "cable": {"x": coax}})


# Each with the most elements that it may take.
DESIGNS = {
    "10 m of coax": (lambda: coax(10.0, 4e-4), 400),
    "100 m of coax without dielectric loss": (lambda: coax(100.0, 0), 400),
    "4 wires": (lambda: wires(4, 1.8, 101), 1500),
    "30 m of a pair": (lambda: wires(2, 30.0, 101), 800),
    "a solid shield": (tubes, 2500),
}


@cache
def model(name):
    return netgen.check(DESIGNS[name][0]())


def instance(result, tag):
    return f"X{tag} {' '.join(f'p{tag}_{k}' for k in range(len(result.pins) - 1))} 0 {result.name}"


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.long
def test_it_is_small_agrees_and_gives_no_power_from_1_hz_to_100_ghz(name):
    result = model(name)
    assert not failures(result) and result.elements <= DESIGNS[name][1]
    ports, cards = range(len(result.pins) - 1), []
    for by in ports:
        cards += [instance(result, by), f"I{by} 0 p{by}_{by} AC 0.04"]
        cards += [f"R{by}_{k} p{by}_{k} 0 50" for k in ports]
    saved = " ".join(f"v(p{by}_{k})" for by in ports for k in ports)
    plot = simulate(result, *cards, f".save {saved}", ".ac dec 25 1 1e11").ac(1, 1e11)
    s = np.array([[plot[f"p{by}_{k}"] - (k == by) for by in ports] for k in ports])
    assert np.linalg.norm(s, 2, axis=(0, 1)).max() < 1 + 1e-8


@pytest.mark.long
def test_a_coil_on_a_long_line_rings_down():
    """A fit that is active at the coil's resonance of 7 kHz would grow instead."""
    result = model("100 m of coax without dielectric loss")
    ends = "L1 p0_1 0 50e-3", "I1 0 p0_0 PULSE(0 1e-3 0 5e-6 5e-6 20e-6 1)", ".save v(p0_1)"
    plot = simulate(result, instance(result, 0), *ends, ".tran 4e-7 3e-3 0 4e-7").tran(3e-3)
    first, last = (np.abs(plot["p0_1"][abs(plot["time"] - x) < 2e-4]).max() for x in (3e-4, 2.8e-3))
    # The coil's current passes the line's 3.3 ohm, so the ringing falls as exp(-R t / 2 L).
    assert last / first == approx(np.exp(-3.4 * 2.5e-3 / 0.1), rel=0.03)


def test_the_dc_resistance_is_that_of_the_copper():
    result = netgen.build(coax(100.0, 4e-4))
    volts = simulate(result, f"X1 a 0 0 {result.name}", "I1 0 a DC 1", ".op").op()["a"]
    core, shield = np.pi * 0.42e-3**2, 2 * np.pi * 1.47e-3 * 1e-3
    assert volts == approx(100 / COPPER * (1 / core + 1 / shield), rel=1e-7)
    assert result.elements < 400


@pytest.mark.parametrize(
    ("rise", "decay", "is_passive"),
    [
        ([], [(1e8, -0.2)], True),
        ([], [(1e8, -0.2), (1e12, 0.3)], False),  # it has gain only above 100 GHz
        ([(1e3, 0.5)], [(1e8, -0.2)], False),  # its admittance leads where nothing is lost
    ],
)
def test_an_active_fit_is_found_out(rise, decay, is_passive):
    rise, decay = (Filter(*np.reshape(x, (-1, 2)).T) for x in (rise, decay))
    assert Characteristics(50.0, rise, 1e-7, decay).is_passive == is_passive


@pytest.mark.long
def test_a_bundle_holds_with_other_ends_than_its_own():
    """Loss that couples the modes shows most between 1 ohm and 10 kohm."""
    result, ohms = model("4 wires"), np.array([1.0] * 4 + [1e4] * 4)
    cards = [
        instance(result, 0),
        "I1 0 p0_0 AC 1",
        *(f"R{k} p0_{k} 0 {x}" for k, x in enumerate(ohms)),
    ]
    plot = simulate(result, *cards, ".ac lin 400 1e5 2e8").ac(*result.band)
    exact = wires(4, 1.8)._circuit
    s = scattering(port_setup(exact.system, exact.ports, ["ref"]), plot["frequency"])
    unit = np.eye(8)
    wanted = np.linalg.inv(np.linalg.solve(unit + s, unit - s) / 50 + np.diag(1 / ohms))[:, :, 0]
    found = np.array([plot[f"p0_{k}"] for k in range(8)]).T
    strong = np.abs(wanted) > 0.1
    assert np.abs(20 * np.log10(np.abs(found / wanted)))[strong].max() < 0.5
