"""A sweep runs many variants at once. Each must come out as it does alone."""

import math

import numpy as np
import pytest
from pytest import approx
from support import example, load

import netgen
from netgen.columns import Batch, Split, in_each_row
from netgen.one_by_one import each, each_text
from netgen.verdict import Doubt
from netgen.workflows.exploring.subject import Subject

# The emission designs go from a pass to a failure, so that only some of their variants are doubted.
KEYS = [
    ("ferrite_on_tube", "tube.height", 0.02, 0.1),
    ("ferrite_on_tube", "materials.nizn.spin.susceptibility", 100, 900),
    ("ferrite_choke", "core.length", 0.005, 0.012),
    ("chain", "stage.0.length", 0.1, 2.0),
    ("lossy_coax", "stage.0.length", 5.0, 30.0),  # a bare 30 gets a warning
    ("coupled_wires", "wire.0.radius", 1e-4, 2.5e-4),
    ("coupled_wires", "ferrite.0.permeability_factor", 0.5, 1.5),
    ("three_phase", "line.length", 0.3, 0.6),
    ("conducted_emission", "buck.converter.switching_frequency", 3e5, 2.2e6),
    ("conducted_emission", "buck.converter.rise_time", 2e-9, 2e-8),
    ("conducted_emission", "stray.ground.capacitance", 1e-12, 1e-9),
    ("conducted_emission", "stage.3.spacing", 2e-3, 2e-2),
    ("mains_flyback", "flyback.transformer.leakage_inductance", 5e-6, 1.5e-5),
    ("system", "part.L1.inductance", 1e-6, 1e-5),
    ("system", "part.harness.height", 0.02, 0.1),
    ("shared_via", "part.via.inductance", 1e-10, 2e-9),
]


@pytest.mark.parametrize(("name", "key", "low", "high"), KEYS)
def test_each_row_is_that_design_alone(name, key, low, high):
    steps = np.geomspace(low, high, 5)
    columns = netgen.sweep(example(name), vary={key: steps}, jobs=1).columns
    for row, step in enumerate(steps.tolist()):
        alone = load(name, {key: step})
        assert columns["status"][row] == "ok"
        assert columns["warnings"][row] == " ".join(alone.warnings)
        for own, value in alone.values.items():
            assert columns.get(f"value.{own}", columns[own])[row] == approx(value.value, rel=1e-8)


@pytest.mark.parametrize(("name", "key", "low", "high"), KEYS)
def test_like_variants_stay_in_one_batch(name, key, low, high):
    """A formula that takes only plain numbers would make every such sweep many times slower."""
    steps = math.sqrt(low * high) * np.array([1, 1.0001, 1.0002])
    with Batch({key: steps}) as batch:
        with Subject.of(example(name), None).variant({key: batch.column(key)}) as design:
            found = [x.value for x in design.values.values()]
            found += (x.values for x in design._circuit.responses(design._circuit.sweep.grid))
            assert isinstance(design.warnings, tuple)
        assert any(np.shape(in_each_row(x))[:1] == (3,) for x in found)


def test_a_range_of_farads_on_a_load_names_the_key_for_it():
    with pytest.raises(netgen.InputError, match=r"vary stray\.ground\.capacitance"):
        netgen.sweep(example("conducted_emission"), vary={"stray.ground": "5pF:20pF:3"})


def test_a_step_is_taken_once_for_each_distinct_value():
    calls = []
    with Batch({"a": np.array([4.0, 9.0, 4.0]), "b": np.array([1.0, 2.0, 3.0])}) as batch:
        roots = each(lambda x: calls.append(x) or math.sqrt(x["a"][0]), {"a": [batch.column("a")]})
        assert in_each_row(roots * batch.column("b")).tolist() == [2.0, 6.0, 6.0]
    assert len(calls) == 2


def test_variants_part_at_a_condition_that_holds_for_only_some():
    with Batch({"a": np.array([1.0, 5.0, 2.0])}) as batch, pytest.raises(Split) as raised:
        bool(batch.column("a") > 3)
    assert raised.value.labels.tolist() == [False, True, False]


def test_a_doubt_of_some_variants_stays_theirs_alone():
    def doubts(x):
        return [Doubt(f"{x:g} is high.")] * (x > 3)

    with Batch({"a": np.array([1.0, 5.0])}) as batch:
        texts = list(each_text(doubts, batch.column("a")))
        assert [type(x) for x in texts] == [Doubt]
        assert batch.joined(["All.", *texts]) == ["All.", "All. 5 is high."]
