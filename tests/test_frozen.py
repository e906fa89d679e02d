"""The examples keep their numbers and names, and the first release's libraries keep passing."""

import json
import zipfile

import numpy as np
import pytest
from frozen_examples import FOLDER, snapshot
from pytest import approx
from support import EXAMPLES, example, failures

import netgen

EXACT, READING_DB = 1e-9, 0.01
# A least-squares search or an integrator ends a little differently on each machine.
FITTED = {"pi_filter": 1e-5, "switching_cell": 1e-3}
SLOW = ("multiphase_layer2", "radiated_emission")
DETECTORS = ("peak", "quasi_peak", "average")
LIBRARIES = FOLDER / "libraries_0.1.0.zip"


def released_libraries():
    with zipfile.ZipFile(LIBRARIES) as libraries:
        return libraries.namelist()


def is_reading(key):
    return key.startswith("highest_") or key == "margin" or key.endswith("attenuation_needed")


def numbers(curve):
    return np.array(curve["re"]) + 1j * np.array(curve["im"])


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.long] * (x in SLOW)) for x in EXAMPLES]
)
def test_an_example_gives_what_it_gave(name):
    frozen = json.loads((FOLDER / f"{name}.json").read_text("utf-8"))
    now, exact = json.loads(json.dumps(snapshot(name))), FITTED.get(name, EXACT)
    assert now["names"] == frozen["names"]
    for key, value in frozen["values"].items():
        if is_reading(key):
            assert now["values"][key] == approx(value, abs=READING_DB), key
        else:  # a receiver is tuned to a line within a small part of its bandwidth
            slack = 200 if key == "margin_frequency" else 0
            assert now["values"][key] == approx(value, rel=exact, abs=slack), key
    for margin, held in zip(now["margins"], frozen["margins"], strict=True):
        assert margin["verdict"] == held["verdict"]
        assert margin["margin"] == approx(held["margin"], abs=READING_DB)
    assert now["curves"].keys() == frozen["curves"].keys()
    for key, held in frozen["curves"].items():
        curve, wanted = now["curves"][key], numbers(held)
        assert curve["count"] == held["count"], key
        assert curve["frequency"] == approx(held["frequency"], rel=EXACT), key
        share = 10 ** (READING_DB / 20) - 1 if key.split()[-1] in DETECTORS else exact
        # Where symmetry cancels a curve, only rounding is left of it.
        rounding = 1e-13 * max(1.0, np.abs(wanted).max())
        assert numbers(curve) == approx(wanted, rel=share, abs=rounding), key


@pytest.mark.parametrize("name", released_libraries())
@pytest.mark.long
def test_a_library_of_the_first_release_passes(name, tmp_path):
    with zipfile.ZipFile(LIBRARIES) as libraries:
        path = libraries.extract(name, tmp_path)
    assert not failures(netgen.check(example(name.removesuffix(".lib")), netlist=path))
