"""The pages in a browser, the figures as files, and a house style."""

import csv
import html
import io
import re
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from browser import visit
from kiutils.symbol import SymbolLib
from matplotlib.image import imread
from scipy import ndimage
from support import KINDS, ROOT, built, checked, example, failures, load
from test_ring import saved, switch_node

import netgen
from netgen.drawings import Schematic, Sketch
from netgen.report.formulas import formula_of
from netgen.report.page import MOST_CURVES, report_page

HOSTILE = '=1+1 "<script>alert(1)</script>" {{ 7*7 }} $x$ &\n.control\n--> \x1b'


def other_commands(folder):
    choke = netgen.check(load("ferrite_choke", {"frequency.points": 41}))
    z = choke.curves["z_in"]
    rows = np.column_stack([z.frequency, z.analytic.real, z.analytic.imag])
    np.savetxt(
        measured := folder / "z.csv",
        rows,
        delimiter=",",
        header="Frequency (Hz),R (ohm),X (ohm)",
        comments="",
    )
    capture = saved(folder / "edge.csv", *switch_node())
    return [
        netgen.fit(ROOT / "circuits" / "bead.s2p"),
        netgen.extract(example("ferrite_choke"), measured, variant="mu"),
        netgen.ring(capture, capacitance="1 nF"),
        netgen.scan(capture, limit="cispr32-b"),
        netgen.check(example("ferrite_choke"), measured=measured),
    ]


@pytest.mark.long
def test_every_page_in_chromium(tmp_path):
    results = [*map(checked, KINDS), *other_commands(tmp_path)]
    pages = [tmp_path / f"{index}.html" for index in range(len(results))]
    for page, result in zip(pages, results, strict=True):
        page.write_text(report_page(result, None), encoding="utf-8")
        text, curves = page.read_text(encoding="utf-8"), getattr(result, "curves", ())
        assert all(x.startswith(("#", "data:")) for x in re.findall(r'(?:href|src)="(.*?)"', text))
        assert text.count(">difference, dB<") >= min(len(curves), MOST_CURVES)
        assert (">less measured, dB<" in text) == (">measured<" in text and bool(curves))
        assert "as given, or" not in text
        assert (">without cores<" in text) == (result.kind in ("ferrite_on_tube", "coupled_wires"))
        assert not [name for name in result.values if not formula_of(result.kind, name)]
    found, console = visit(tmp_path, pages)
    assert not console
    for result, views in zip(results, found, strict=True):
        for view in views:
            where = result.kind, view["width"]
            assert not (view["overflows"] or view["loaded"] or view["active"]), where
            assert view["width"] < 700 or not view["scrolls"], where
            assert view["drawn"] == view["figures"] > len(result.drawings), where
            assert view["verdict"] < 120, where
        text = views[0]["text"]
        assert result.verdict in text and f"numpy {np.__version__}" in text
        assert getattr(result, "library", "").strip()[:100_000] in text


def test_the_pages_of_sweeps_in_chromium(tmp_path):
    grid = {"ferrite.0.material": ["nizn", "fair-rite-43", HOSTILE], "ends.load": "10:1k:3:log"}
    tolerances = {"tube.length": "1%", "ferrite.0.position": "5mm"}
    tube, demand = example("ferrite_on_tube"), ["at:z_in:10MHz>100"]
    netgen.sweep(tube, vary=grid, require=demand, output=tmp_path / "grid")
    netgen.sweep(tube, tolerance=tolerances, samples=20, require=demand, output=tmp_path / "spread")
    netgen.optimize(tube, vary=grid, maximize="max:z_in", output=tmp_path / "best")
    pages = [tmp_path / name / "report.html" for name in ("grid", "spread", "best")]
    found, console = visit(tmp_path, pages)
    assert not console
    for views, words in zip(found, ("against", "5 to 95 %", "best so far"), strict=True):
        assert words in views[0]["text"]
        for view in views:
            assert not (view["overflows"] or view["loaded"] or view["active"])
            assert view["drawn"] == view["figures"] >= 2
    rows = list(csv.reader(io.StringIO((tmp_path / "grid" / "sweep.csv").read_text("utf-8"))))
    assert rows[-1][1] == f"'{HOSTILE}" and len({len(row) for row in rows}) == 1


def test_the_browser_would_see_a_fault(tmp_path):
    page = '<p class="banner" style="width: 500px">a<figure><svg/></figure><script>oops()</script>'
    (tmp_path / "bad.html").write_text(f"<!DOCTYPE html>{page}")
    ((phone, *_),), console = visit(tmp_path, [tmp_path / "bad.html"])
    assert console and phone["overflows"] and phone["active"] and phone["drawn"] < phone["figures"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_schematic_and_all_with_dimensions_a_sketch(kind):
    sorts = {type(drawing) for drawing in built(kind).drawings}
    assert sorts == ({Schematic} if kind in ("flyback", "switching_cell") else {Schematic, Sketch})


def test_a_sketch_is_to_scale(tmp_path):
    built("ferrite_choke").save_plots(tmp_path)
    pixels = imread(tmp_path / "geometry.png")[:, :, :3]
    is_core = np.abs(pixels - np.array([0x4A, 0x4F, 0x57]) / 255).max(axis=2) < 0.01
    areas = ndimage.label(is_core)[0]
    face = areas == 1 + np.bincount(areas.ravel())[1:].argmax()
    height, width = (np.ptp(np.flatnonzero(face.any(axis=axis))) for axis in (1, 0))
    assert width == pytest.approx(height, rel=0.02)
    assert face.sum() / (np.pi * width**2 / 4) == pytest.approx(1 - (4.75 / 8.75) ** 2, rel=0.03)


def test_the_design_in_the_page_reproduces_the_model(tmp_path):
    result = netgen.build(example("chamber"), {"section.0.length": np.float64(0.7)})
    page = result._repr_html_()
    assert "<html" not in page and result.verdict in page
    text = html.unescape(re.findall(r"(?s)<pre>(.*?)</pre>", page)[-1])
    assert tomllib.loads(text)["section"][0]["length"] == 0.7
    (tmp_path / "again.toml").write_text(text)
    assert netgen.build(tmp_path / "again.toml").library == result.library


def test_plots_as_files_and_an_index_of_several_designs(cli, tmp_path):
    Path("broken.toml").write_text('kind = "<b>"')
    designs = example("chamber"), example("near_field_coupling"), "broken.toml"
    assert cli("check", *designs, "-o", "all", "--plots", "svg")[0] == 2
    plots = sorted(Path("all/chamber/plots").iterdir())
    assert [path.stem for path in plots] == [
        "equivalent_circuit",
        "geometry",
        "v_rod",
        "z_transfer",
    ]
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in plots)
    links = re.findall(r'<a href="(.*?)"', Path("all/index.html").read_text())
    assert len(links) == 2 and all(Path("all", link).exists() for link in links)
    ((phone, *_),), console = visit(tmp_path, [tmp_path / "all" / "index.html"])
    assert not (console or phone["overflows"])
    assert "2 of 3 passed" in phone["text"] and 'kind is "<b>"' in phone["text"]
    Path("all/index.html").write_text("mine")
    assert cli("build", *designs[:2], "-o", "all")[0] == 0
    assert Path("all/index.html").read_text() == "mine" and not Path("all/chamber/plots").exists()
    assert cli("build", designs[0], "--plots", "gif")[0] == 2


def test_a_house_style(cli):
    assert cli("templates", "house")[0] == 0 and cli("templates", "house")[0] == 2
    Path("house/spice/notice.j2").write_text("(c) Acme: {{ name }}\n.control")
    Path("house/report/letterhead.html.j2").write_text("<p>Acme EMC</p>")
    Path("house/report/style.css").write_text(
        '{% include "netgen/report/style.css" %} h1 { color: teal }'
    )
    assert cli("check", example("chamber"), "--templates", "house", "-o", "a")[0] == 0
    for file in ("chamber.lib", "chamber.cir"):
        assert "\n* (c) Acme: chamber\n* .control\n" in Path("a", file).read_text()
    page = Path("a/report.html").read_text(encoding="utf-8")
    assert "Acme EMC" in page and "color: teal" in page and ".netgen .banner" in page


def test_an_overridden_netlist_is_the_one_that_is_checked(cli):
    cli("templates", "house", "spice/elements.j2")
    path = Path("house/spice/elements.j2")
    path.write_text(path.read_text().replace("value|positive", "(1.05 * value)|positive"))
    assert cli("check", example("chamber"), "--templates", "house")[0] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [("\n{% if %}", "notice.j2: line 2"), ("{{ firm }}", "'firm'"), (None, "--templates")],
)
def test_a_broken_template_is_named(cli, text, words):
    Path("house/spice").mkdir(parents=True)
    Path("house/spice", "notice.j2" if text else "notise.j2").write_text(text or "")
    status, _, err = cli("build", example("chamber"), "--templates", "house")
    assert status == 2 and words in err


def test_users_text_stays_text_in_every_file(tmp_path):
    sites = [{"x": 0.02 * k, "y": 0.02, "part": "bulk", "name": f"{HOSTILE}{k}"} for k in (1, 2)]
    overrides = {"name": HOSTILE, "description": HOSTILE, "capacitor": sites}
    overrides["phase"] = [{"x": 0.03, "y": 0.01, "name": HOSTILE}]
    result = netgen.check(load("multiphase_buck", overrides), output=tmp_path / "a", plots="svg")
    assert not failures(result)
    ((phone, *_),), console = visit(tmp_path, [tmp_path / "a" / "report.html"])
    assert not (console or phone["active"] or phone["overflows"]) and "{{ 7*7 }}" in phone["text"]
    for file in result.files:
        path = tmp_path / "a" / file
        if path.suffix in (".lib", ".cir", ".asy", ".s1p"):
            assert not re.search(r"(?m)^\s*(\.control|=)|[{$\x1b]", path.read_text()), file
        elif path.suffix == ".svg":
            assert not list(ElementTree.parse(path).iterfind(".//{*}script"))
        elif path.suffix == ".csv":
            rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))
            assert len({len(row) for row in rows}) == 1
            assert not [cell for row in rows for cell in row if cell.startswith("=")]
    assert SymbolLib.from_file(str(tmp_path / "a" / f"{result.name}.kicad_sym")).symbols
