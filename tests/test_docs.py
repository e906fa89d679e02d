"""The manual runs, links to what exists, and leaves out no key or value."""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import KINDS, ROOT, checked, command

import netgen
from netgen.files.raw import raw_bytes
from netgen.spice.locate import find_library

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NEW_KIND = ROOT / "docs" / "adding-a-kind.md"


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_every_value_and_curve_is_documented(kind):
    pages = [f"kinds/{kind}.md", "materials.md", "surroundings.md", "scan.md", "kinds/chamber.md"]
    code = " ".join(re.findall(r"`[^`\n]+`", "".join(read(ROOT / "docs" / page) for page in pages)))
    names = {*checked(kind).values, *checked(kind).curves}
    assert not {name.split(".")[-1] for name in names} - set(re.findall(r"\w+", code))


def test_the_reference_pages_are_those_of_the_schema():
    """Run `make examples` after a change to a key."""
    pages = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["Reference"]().pages()
    assert pages == {path.name: read(path) for path in (ROOT / "docs" / "reference").iterdir()}


def test_links_lead_somewhere():
    prose = {page: re.sub(r"(?s)```.*?```", "", read(page)) for page in PAGES}
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)]+)\)", prose[page])]
    assert links
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / (file or page.name)
        assert target.exists(), (page, link)
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(target).lower())
            assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in headings], link


def test_the_python_examples_print_what_they_say():
    code = "".join(re.findall(r"```python\n(.*?)```", read(ROOT / "docs" / "python.md"), re.S))
    environment = os.environ | {"NGSPICE_LIBRARY_PATH": find_library()}
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.splitlines() == re.findall(r"(?m)^print.*  # (.*)", code)


def blocks(page):
    """Return each fenced block's language, the file that it is to be saved as, and its text."""
    return re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", read(page))


def commands_of(page):
    lines = "".join(text for language, _, text in blocks(page) if language == "sh").splitlines()
    return [shlex.split(line, comments=True) for line in lines if re.match("netgen|ngspice", line)]


def save_files_of(page, folder):
    for _, name, text in blocks(page):
        if name:
            (folder / name).write_text(text, "utf-8")


def measurements(folder):
    """The files that the page on `scan` takes its reader to have."""
    time = np.arange(500_000) / 250e6
    volts = 1e-5 * np.sin(2e6 * np.pi * time)
    np.savetxt(folder / "lisn.csv", np.column_stack([time, volts])[:300_000:3], "%.9g", ",")
    (folder / "buck.raw").write_bytes(raw_bytes("", "tran", {"time": time, "port": volts}))
    rows = "".join(f"{megahertz:.4f},10\n" for megahertz in np.arange(0.1, 31, 0.004))
    (folder / "trace.csv").write_text(f"Frequency (MHz),Peak (dBuV)\n{rows}")
    (folder / "rod.csv").write_text("Frequency (MHz),Factor (dB/m)\n0.1,10\n40,10\n")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands_of(p) and p != NEW_KIND], ids=lambda page: page.stem
)
@pytest.mark.long
def test_a_pages_commands_run(cli, tmp_path, page):
    save_files_of(page, tmp_path)
    if page.stem == "scan":
        measurements(tmp_path)
    said = ""
    for program, *arguments in commands_of(page):
        if program == "netgen":
            status, out, err = cli(*arguments)
        else:
            run = subprocess.run([program, *arguments], capture_output=True, text=True)
            status, out, err = run.returncode, run.stdout, run.stderr
        assert status == 0, (arguments, err)
        said += out
    for name, value in re.findall(r"(?m)^\| `(impedance_\w+)` \| ([\d.]+ ohm)", read(page)):
        assert re.search(rf"{name} +{value}", said)


def test_the_survey_in_the_manual_is_valid(tmp_path):
    save_files_of(ROOT / "docs" / "captures.md", tmp_path)
    with pytest.raises(netgen.InputError, match=r"P1_C1\.csv: cannot be read"):
        netgen.locate(tmp_path / "survey.toml")


def test_a_new_kind_is_a_module_a_template_and_an_example(tmp_path):
    for folder in ("netgen", "templates", "circuits"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    assert len([name for _, name, _ in blocks(NEW_KIND) if name]) == 3
    save_files_of(NEW_KIND, tmp_path)
    entry, registry = re.search(r"Add `(.*?)` to `KINDS` in `(.*?)`", read(NEW_KIND)).groups()
    text = read(tmp_path / registry).replace("KINDS = {", f"KINDS = {{{entry}")
    (tmp_path / registry).write_text(text, "utf-8")
    for _, *arguments in commands_of(NEW_KIND):
        run = command(*arguments, cwd=tmp_path, PYTHONPATH=str(tmp_path))
        assert run.returncode == 0, run.stderr
    result = json.loads(read(tmp_path / "ngspice_runs" / "mine" / "result.json"))
    assert result["agrees"] and result["values"]["resonance"]["value"] == pytest.approx(
        15.915e6, 1e-4
    )
