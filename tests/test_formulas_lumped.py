"""Lumped circuits against their impedances and partial fractions, written out here."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from pytest import approx
from scipy.signal import residue

from netgen.physics.cavity import PlaneModel, PlanePair
from netgen.physics.rational import rlc
from netgen.physics.ringing_loop import RingingLoop, Snubber
from netgen.physics.spreading import Board, Branch, PhaseLoop

# A snubber with too little resistance leaves the loop two ringings. In ohms and nF.
POOR_SNUBBERS = [(0.02, 3.0), (0.1, 0.3), (0.2, 1.0), (0.05, 0.1)]


def test_series_and_parallel_impedances():
    frequency = np.geomspace(1e3, 1e8, 11)
    s = 1j * math.tau * frequency
    coil, resonant = rlc(3, 2e-6), rlc(5, 1e-6, 47e-9)
    z_coil, z_resonant = 3 + s * 2e-6, 5 + s * 1e-6 + 1 / (s * 47e-9)
    assert (coil + resonant * 2)(frequency) == approx(z_coil + 2 * z_resonant)
    assert (coil | resonant)(frequency) == approx(1 / (1 / z_coil + 1 / z_resonant))
    assert [z.dc_resistance for z in (coil, coil | resonant, resonant)] == approx([3, 3, math.inf])


def test_a_series_circuits_modes():
    decay = 5 / (2 * 1e-6)
    rate = math.sqrt(1 / (1e-6 * 47e-9) - decay**2)
    modes = sorted(rlc(5, 1e-6, 47e-9).modes, key=np.imag)
    assert modes == approx([complex(-decay, -rate), complex(-decay, rate)])


def strongest_pole(output, feed, resistance, capacitance):
    """In the step response of 20 mohm and `feed` nH into 30 mohm, 1 nH, 1 nF and the snubber."""
    s = Polynomial([0, 1])  # per ns
    low, snubber = s**2 + 0.03 * s + 1, resistance * capacitance * s + 1
    current, node = s * snubber + capacitance * s * low, low * snubber
    drive = node + current * (0.02 + feed * s)
    top = {"node": node, "current": current}[output]
    amounts, poles, _ = residue(top.coef[::-1], (s * drive).coef[::-1], tol=1e-9)
    amounts, poles = amounts[poles.imag > 0], poles[poles.imag > 0]
    assert len(poles) == 2
    return 1e9 * poles[np.argmax(np.abs(amounts) ** 2 / np.abs(poles.real))]


@pytest.mark.parametrize(("ohms", "nanofarads"), POOR_SNUBBERS)
def test_of_two_ringings_the_loop_names_the_one_with_more_energy(ohms, nanofarads):
    loop = RingingLoop(0.02, 2e-9, 1e-9, 0.03, 1e-9, Snubber(ohms, nanofarads * 1e-9))
    assert loop.ringing_pole == approx(strongest_pole("node", 2, ohms, nanofarads))


@pytest.mark.parametrize("feed", [2, 0.5])
@pytest.mark.parametrize(("ohms", "nanofarads"), [(0.02, 0.3), (0.002, 0.1)])
def test_of_two_ringings_a_phase_names_the_one_with_more_energy(feed, ohms, nanofarads):
    stiff = PlanePair(1, 1, 1e-9, 1, 0)  # 9 mF
    via = PlaneModel(np.array([[0.1e-9]]), np.zeros((1, 0)), np.zeros(0))
    switches = Branch(0.01, 0.2e-9), Branch(0.03, 1e-9, 1e-9)
    phase = PhaseLoop(
        Branch(0.01, (feed - 0.3) * 1e-9), *switches, Branch(ohms, 0, nanofarads * 1e-9)
    )
    pole = Board(stiff, via, [phase], [], []).ringing_pole(0)
    assert pole == approx(strongest_pole("current", feed, ohms, nanofarads), rel=1e-5)
