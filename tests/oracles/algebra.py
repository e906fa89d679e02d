"""Chain (ABCD) matrices and impedances, with the frequency along the first axis."""

from functools import reduce

import numpy as np
from scipy.linalg import expm

from netgen.catalogue.material_library import find_material

PORT = 50.0
TRACE = 1e-6  # of resistance, in a part that would be a short at DC


def laplace(f):
    return 2j * np.pi * f


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def rlc(f, resistance=0.0, inductance=0.0, capacitance=None):
    """In series."""
    s = laplace(f)
    return (resistance or 0) + s * (inductance or 0) + (1 / (s * capacitance) if capacitance else 0)


def ratio(f, load, is_parallel=None):
    """Return a voltage and a current in the load's proportion, which suits short and open too."""
    s, values = laplace(f), (load.resistance, load.inductance, load.capacitance)
    if not (load.parallel if is_parallel is None else is_parallel):
        return rlc(f, *values), s**0
    ohms, henries, farads = values
    return s**0, (1 / ohms if ohms else 0) + (1 / (s * henries) if henries else 0) + s * (
        farads or 0
    )


def core_of(table, design, source):
    return table.of(find_material(table.material, design.materials, source, "").material)


def matrix(rows):
    flat = np.broadcast_arrays(*(x for row in rows for x in row))
    return np.stack(flat, axis=-1).reshape(-1, len(rows), len(rows)).astype(complex)


def series(z):
    return matrix([[1, z], [0, 1]])


def shunt(y):
    return matrix([[1, 0], [y, 1]])


def line(z, y, length):
    """Of an impedance and an admittance per metre."""
    angle, z0 = np.sqrt(z) * np.sqrt(y) * length, np.sqrt(z) / np.sqrt(y)
    return matrix([[np.cosh(angle), z0 * np.sinh(angle)], [np.sinh(angle) / z0, np.cosh(angle)]])


def line_of(f, medium, length):
    return line(medium.impedance(f), medium.admittance(f), length)


def wires_line(f, wires, length):
    """Takes the voltages, then the currents, at the far end to those at the near end."""
    z, y = wires.impedance(f), wires.admittance(f)
    scale = np.repeat([PORT, 1.0], z.shape[-1])
    return scale[:, None] * expm(np.block([[0 * z, z / PORT], [y * PORT, 0 * z]]) * length) / scale


def side_by_side(matrices):
    """Of uncoupled wires, each with its own chain matrix, or None for a direct connection."""
    count, points = len(matrices), max(len(x) for x in matrices if x is not None)
    whole = np.zeros((points, 2 * count, 2 * count), complex)
    for k, own in enumerate(matrices):
        whole[:, k::count, k::count] = np.eye(2) if own is None else own
    return whole


def cascade(matrices):
    return reduce(np.matmul, matrices or [series(0.0)])


def stretches(length, bare, cores):
    """Yield each medium with its length. A core is its position, its length and its medium."""
    reached = 0.0
    for position, size, medium in sorted(cores, key=lambda core: core[0]):
        yield bare, round(position - reached, 12)
        yield medium, size
        reached = position + size
    yield bare, round(length - reached, 12)


def loaded(chain, voltage, current):
    """Return the voltage and the current at the input, for those at the output."""
    return (chain[:, k, 0] * voltage + chain[:, k, 1] * current for k in (0, 1))


def of_chain(chain):
    """Return the S matrices of a reciprocal two-port."""
    (a, b), (c, d) = chain.transpose(1, 2, 0)
    b, c = b / PORT, c * PORT
    return matrix([[a - d + b - c, 2], [2, d - a + b - c]]) / (a + b + c + d)[:, None, None]


def of_impedances(z):
    ports = PORT * np.eye(z.shape[-1])
    return np.linalg.solve(z + ports, z - ports)
