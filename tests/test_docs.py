"""The manual runs, links to what exists, and leaves out no key or value."""

import re
import shlex

import pytest
from support import KINDS, ROOT, checked, load

from netgen.files.schema import Table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The pages that a kind's own page sends the reader to.
BORROWED = {
    "rod_emission": ["scan.md", "kinds/chamber.md"],
    "conducted_emission": [
        "scan.md",
        *(f"kinds/{kind}.md" for kind in ("buck_ringing", "flyback", "chain", "ferrite_choke")),
    ],
}


def read(path):
    return path.read_text(encoding="utf-8")


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Table):
        for key, field in annotation.model_fields.items():
            yield key
            yield from keys(field.annotation)
    for inner in getattr(annotation, "tables", {}).values():
        yield from keys(inner)
    for inner in getattr(annotation, "__metadata__", ()):
        yield from keys(inner)
    for inner in getattr(annotation, "__args__", ()):
        yield from keys(inner)


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_value_and_curve_is_documented(kind):
    pages = [f"kinds/{kind}.md", "design-files.md", "materials.md", "surroundings.md"]
    pages += BORROWED.get(kind, [])
    code = " ".join(re.findall(r"`[^`\n]+`", "".join(read(ROOT / "docs" / page) for page in pages)))
    result = checked(kind)
    names = {*keys(type(load(kind)._circuit.design)), *result.values, *result.curves}
    assert not {name.split(".")[-1] for name in names} - set(re.findall(r"\w+", code))


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", read(page))]
    assert links
    assert not [link for page, link in links if not (page.parent / link).exists()]


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for code in re.findall(r"```python\n(.*?)```", read(ROOT / "docs" / "python.md"), re.S):
        exec(code, {})
    assert capsys.readouterr().out.startswith("183.3 ohm\n")


def test_the_readmes_commands_run(cli):
    lines = re.findall(
        r"(?m)^netgen [a-z]+\b.*", "".join(read(ROOT / "README.md").split("```")[1::2])
    )
    assert len(lines) >= 3
    for line in lines:
        assert cli(*shlex.split(line, comments=True)[1:])[0] == 0, line
