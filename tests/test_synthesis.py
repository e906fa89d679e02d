import re

import numpy as np
import pytest
from pytest import approx
from support import built, failures, load, simulate

import netgen
from netgen.arrays import laplace
from netgen.synthesis.fitting import ArmFitter, Target
from netgen.synthesis.ladder import cell_shape

FREQUENCY = np.geomspace(1e4, 1e9, 90)
S = laplace(FREQUENCY)


def fit(impedance, tolerance, dc=0.0):
    scale = np.abs(impedance)
    return ArmFitter(Target(FREQUENCY, impedance, scale, scale, dc)).fit(tolerance)


def test_a_known_network_is_recovered_with_no_spare_element():
    tank = 1 / (1 / (S * 2e-6) + 1 / 700 + S * 3e-12)
    arm = fit(0.1 + S * 5e-9 + tank, 1e-4, dc=0.1)
    assert arm.slope == approx(5e-9, rel=1e-3)
    assert arm.size == 5
    assert arm.sections[0].resistance == 0.1
    assert arm.sections[1].values[:3] == approx((2e-6, 700, 3e-12), rel=1e-3, abs=0)


@pytest.mark.parametrize("tolerance", [0.05, 0.01, 0.001])
def test_skin_effect_is_met_between_the_samples_too(tolerance):
    between = laplace(np.geomspace(1e4, 1e9, 1999))
    arm = fit(np.sqrt(1 + S / 1e6), tolerance, dc=1.0)
    assert np.abs(arm.immittance(between) / np.sqrt(1 + between / 1e6) - 1).max() < 1.1 * tolerance


@pytest.mark.parametrize("order", range(1, 7))
def test_a_cells_couplings_are_positive_definite_and_keep_its_inductance(order):
    shares = cell_shape(order).inductance_shares
    assert np.linalg.eigvalsh(shares).min() > 0
    assert shares.sum() == approx(1)


def test_size_follows_the_tolerance_and_ngspice_confirms_each():
    sizes = []
    for tolerance in (0.05, 0.005, 0.0005):
        result = netgen.check(load("ferrite_on_tube", {"model.tolerance": tolerance}))
        assert not failures(result)
        for curve in result.curves.values():
            assert np.abs(curve.spice / curve.analytic - 1).max() <= result.model_error <= tolerance
        assert any("held to only" in warning for warning in result.warnings) == (tolerance > 0.012)
        sizes.append(result.elements)
    assert sizes[0] < sizes[1] < sizes[2]
    assert sizes[1] <= 140


def test_a_tolerance_out_of_reach_says_how_close_it_got():
    with pytest.raises(netgen.ToleranceError) as caught:
        netgen.build(load("ferrite_on_tube", {"model.max_elements": 60}))
    size, percent = re.search(
        r"has (\d+) elements and is off by (\S+) %", str(caught.value)
    ).groups()
    assert int(size) <= 60
    assert 0.005 < caught.value.achieved == approx(float(percent) / 100, rel=0.06)


@pytest.mark.parametrize("ohms", [5.0, 5000.0])
def test_the_model_holds_with_loads_that_it_was_not_built_for(ohms):
    model = built("ferrite_on_tube")
    cards = ["I1 0 a AC 1", "X1 a b 0 ferrite_on_tube", f"R1 b 0 {ohms}", ".ac dec 100 1e5 1e9"]
    z = model.network.z
    exact = z[:, 0, 0] - z[:, 0, 1] * z[:, 1, 0] / (z[:, 1, 1] + ohms)
    assert simulate(model, *cards).ac(1e5, 1e9)["a"] == approx(exact, rel=0.03)
