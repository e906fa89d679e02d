import ast
import dataclasses
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
import skrf
from support import KINDS, ROOT, checked, example, load

import netgen

LAYERS = [
    "cli",
    "api",
    "report",
    "workflows",
    "kinds",
    "spice",
    "files",
    "synthesis",
    "signals",
    "physics",
]


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in netgen.__all__:
        assert getattr(netgen, name) is not None
        assert re.search(rf"`(netgen\.)?{name}\b", page)


def test_nothing_is_written_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert netgen.check(str(example("chamber"))).folder is None
    assert not list(tmp_path.iterdir())


def test_results_cannot_be_changed():
    result = checked("chamber")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.name = "other"
    with pytest.raises(TypeError):
        result.values["resonance_frequency"] = 1
    with pytest.raises(ValueError, match="read-only"):
        result.curves["z_transfer"].spice[0] = 0


def test_a_variant_leaves_its_design_as_it_was():
    design = load("chamber")
    variant = netgen.load(design, {"section.0.length": "1 m"})
    assert variant.inputs["section.0.length"] == "1 m"
    assert netgen.load(design, {"name": "again"}).inputs["section.0.length"] == "900 mm"


@pytest.mark.parametrize("kind", [*(k for k in KINDS if k != "rod_emission"), "mains_flyback"])
def test_the_network_is_a_passive_reciprocal_skrf_network(kind):
    network = load(kind).network
    assert isinstance(network, skrf.Network)
    assert network.s == pytest.approx(network.s.transpose(0, 2, 1), abs=1e-9)
    assert np.linalg.svd(network.s, compute_uv=False).max() < 1 + 1e-9


def test_build_loads_nothing_that_only_a_check_needs():
    design = str(example("ferrite_on_tube"))
    script = f"import sys, netgen; netgen.build({design!r}); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"skrf", "matplotlib", "PySpice"} & set(run.stdout.split())


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = set(LAYERS[: LAYERS.index(layer)])
    files = [*(ROOT / "netgen").glob(f"{layer}/**/*.py"), *(ROOT / "netgen").glob(f"{layer}.py")]
    assert files
    for path in files:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = {f"{node.module}.{alias.name}" for alias in node.names}
                assert not {n.split(".")[1] for n in names if n.startswith("netgen.")} & above, path
                assert layer == "spice" or not node.module.startswith("PySpice"), path


def test_a_result_can_come_back_from_another_process():
    result = checked("ferrite_on_tube")
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert copy.network == result.network
