"""The outside data of docs/validation.md, and each figure that is measured against it."""

import csv

import numpy as np
import pytest
from outside_folder import DATA, IS_ABSENT, ROOT
from scipy.optimize import least_squares

import netgen
from netgen.files.measurements import read_impedance
from netgen.files.touchstone import read_scattering
from netgen.signals.measured import resampled

needs_data = pytest.mark.skipif(IS_ABSENT, reason=f"there is no outside data in {DATA}")
CHOKE = ROOT / "circuits" / "ferrite_choke.toml"
CHAIN = ROOT / "circuits" / "chain.toml"

TABLES = {
    **{f"fair-rite-{mix}": f"{mix}-*" for mix in (31, 43, 46, 51, 52, 61, 73, 75, 77)},
    **{f"tdk-{name.lower()}": f"TDK_{name}*" for name in ("N30", "N87", "T38")},
    "finemet": "Proterial_*",
}
BIG_COAX = {
    "core": {"material": "m", "inner_radius": 17.75e-3, "outer_radius": 30.5e-3, "length": 0.02},
    "fixture.inner_radius": 15.75e-3,
    "fixture.outer_radius": 32.5e-3,
    "fixture.length": 0.06,
    "fixture.position": 0.038,
}
FIELD_SOLUTIONS = {
    "nizn": BIG_COAX | {"core.material": "wurth-74270191"},
    "mnzn": {},
    "conductive": BIG_COAX | {"materials.m": {"permeability": 620, "conductivity": 5}},
}


def table_path(name):
    return next((DATA / "permeability").glob(TABLES[name]))


def decibels_off(overrides, frequency, impedance):
    """ngspice's input impedance of the choke design, over the given one."""
    result = netgen.check(CHOKE, overrides)
    assert result.agrees
    curve = result.curves["z_in"]
    return 20 * np.log10(
        np.abs(resampled(curve.frequency, curve.spice, frequency, True) / impedance)
    )


def field_solver_error(name, up_to):
    data = read_impedance(DATA / "field-solver" / f"{name}.csv")
    errors = decibels_off(FIELD_SOLUTIONS[name], data.frequency, data.values)
    return np.abs(errors[data.frequency <= up_to]).max()


def on_test_wire(mix, outer, inner, length, **fixture):
    sizes = {"outer_diameter": outer, "inner_diameter": inner, "length": length}
    core = {"material": f"fair-rite-{mix}"} | {key: f"{mm} mm" for key, mm in sizes.items()}
    return {"core": core, "fixture": {"type": "test_wire", **fixture}}


def catalogue_errors(**fixture):
    """Return the mix and the error in dB of each catalogue figure, by the analytic route."""
    with next((DATA / "catalogue").glob("*.csv")).open() as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        sizes = (row[key] for key in ("mix", "od_mm", "id_mm", "length_mm"))
        setup = netgen.load(CHOKE, on_test_wire(*sizes, **fixture))._circuit._setup
        impedance = setup.input_impedance(np.array([float(row["frequency_Hz"])]))[0]
        errors.append(20 * np.log10(abs(impedance) / float(row["z_ohm"])))
    return np.array([row["mix"] for row in rows]), np.array(errors)


def toroid_error():
    data = read_impedance(DATA / "measured" / "ft37-43-torroid.s1p")
    data = data.rows((data.frequency >= 1e6) & (data.frequency <= 1e8))
    return np.abs(decibels_off(on_test_wire(43, 9.5, 4.7, 3.11), data.frequency, data.values)).max()


def noisy_nizn(folder, seed):
    """Write the field solution with 1 % of noise on each part, and return the file."""
    data = read_impedance(DATA / "field-solver" / "nizn.csv")
    noise = np.random.default_rng(seed).normal(0, 0.01, (2, len(data.frequency)))
    return write_impedance(
        folder / "nizn.csv", data.frequency, data.values * (1 + noise[0] + 1j * noise[1])
    )


def write_impedance(path, frequency, impedance):
    rows = np.column_stack([frequency, impedance.real, impedance.imag])
    header = "frequency_hz,resistance_ohm,reactance_ohm"
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


def nizn_permeability(frequency):
    """Table I of Munoz Manterola et al., 74270191."""
    w = 2 * np.pi * frequency
    damped = 1352e6 + 17.26j * w
    return (
        1
        + 462 * 1352e6 * damped / (damped**2 - w**2)
        + 68 * 657e6**2 / (657e6**2 - w**2 + 1528e6j * w)
    )


def microstrip_error(connectors):
    """Return the fitted values, and the worst error of S21 in dB and degrees, and of S11.

    The permittivity is fitted; with `connectors`, so is a 50 ohm air line at each end.
    """
    data = read_scattering(DATA / "measured" / "MSL100.s2p")
    low = data.frequency <= 1e9
    frequency, measured = data.frequency[low], data.s[low]

    def design(permittivity, millimetres=None):
        line = {"type": "microstrip", "width": 3e-3, "height": 1.55e-3, "length": 0.1}
        line |= {"permittivity": permittivity, "loss_tangent": 0.02}
        air = {"type": "rlgc", "inductance": 50 / 3e8, "capacitance": 1 / (50 * 3e8)}
        ends = [air | {"length": millimetres / 1e3}] if millimetres else []
        band = {"start": frequency[0], "stop": 1e9}
        return {"stage": [*ends, line, *ends], "frequency": band, "ends": {}}

    def misses(values):
        network = netgen.load(CHAIN, design(*values)).network
        miss = resampled(network.f, network.s[:, :, 0], frequency, False) - measured[:, :, 0]
        return np.concatenate([miss.real, miss.imag]).ravel()

    fitted = least_squares(misses, [4.5, 10.0][: 1 + connectors], diff_step=1e-5).x
    curves = netgen.check(CHAIN, design(*fitted)).curves
    s21, s11 = (
        resampled(curves[n].frequency, curves[n].spice, frequency, False) for n in ("s21", "s11")
    )
    ratio = s21 / measured[:, 1, 0]
    worst = (20 * np.log10(np.abs(ratio)), np.angle(ratio, deg=True), s11 - measured[:, 0, 0])
    return fitted.round(2).tolist(), *(float(np.abs(errors).max()) for errors in worst)
