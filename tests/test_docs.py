"""The manual runs, links to what exists, and leaves out no key or value."""

import os
import re
import runpy
import shlex
import subprocess
import sys

import pytest
from support import KINDS, ROOT, checked

from netgen.spice.locate import find_library

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)]+)\)", read(page))]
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


@pytest.mark.parametrize("page", ["README.md", "docs/sweeps.md"])
def test_a_pages_commands_run(cli, page):
    lines = re.findall(r"(?m)^netgen [a-z]+\b.*", "".join(read(ROOT / page).split("```")[1::2]))
    assert len(lines) >= 3
    for line in lines:
        assert cli(*shlex.split(line, comments=True)[1:])[0] == 0, line
