"""Make wrong changes to the formulas, one at a time, and count those that the tests notice.

python benchmarks/mutants.py [--count N] [--seed N] [--budget SECONDS] [NUMBER ...]

A first pass finds the lines that each test runs. A change then meets the tests that run its line,
cheapest first, as far as the budget goes. So a survivor has passed those, not the whole suite.
The work is done on a copy of the project, in one forked process at a time.
"""

import argparse
import ast
import contextlib
import copy
import importlib
import importlib.util
import inspect
import itertools
import json
import os
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("netgen/physics", "netgen/signals")
VERDICTS = ("compare.py", "limits.py", "margins.py")  # these judge results, and hold no physics
# None of these compares with a committed netlist or page, which any change at all would upset.
TESTS = """
    physics signals receiver materials synthesis buck_ringing chain chamber
    conducted_emission coupled_wires ferrite_choke ferrite_on_tube flyback half_bridge
    multiphase_buck near_field_coupling rod_emission surroundings ring locate scan
    standards formulas_*
"""
HEAVY = "jinja2 matplotlib.figure pydantic scipy.signal scipy.integrate skrf typer"
MEMORY = 3 * 2**30  # a wrong count may ask for any amount
LONGEST_TRACE = 300  # steps of one call, after which all of its lines count as run
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
FLIPS = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
OPPOSITES = {"min": "max", "max": "min", "sin": "cos", "cos": "sin", "real": "imag", "imag": "real"}


@dataclass(frozen=True)
class Mutant:
    module: str
    old: ast.expr
    new: ast.expr

    def __str__(self) -> str:
        return f"{self.module}:{self.old.lineno} {ast.unparse(self.old)} -> {ast.unparse(self.new)}"

    def applied(self, source: bytes) -> bytes:
        lines, old = source.splitlines(keepends=True), self.old
        start = len(b"".join(lines[: old.lineno - 1])) + old.col_offset
        end = len(b"".join(lines[: old.end_lineno - 1])) + old.end_col_offset
        return source[:start] + f"({ast.unparse(self.new)})".encode() + source[end:]


def formulas(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree, but not its messages, indices, axes, decorators and annotations."""
    if isinstance(node, ast.Raise | ast.JoinedStr) or getattr(node, "arg", None) == "axis":
        return
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("slice", "decorator_list", "annotation", "returns"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from formulas(child)


def changes(node: ast.AST) -> Iterator[ast.expr]:
    """Yield the wrong forms of one expression."""

    def but(**fields: object) -> ast.expr:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    match node:
        case ast.BinOp(left, op, right) if type(op) in SWAPS:
            yield but(op=SWAPS[type(op)]())
            yield right if isinstance(left, ast.Constant) and isinstance(op, ast.Mult) else left
        case ast.UnaryOp(ast.USub(), operand):
            yield operand
        case ast.Compare(ops=[op]) if type(op) in FLIPS:
            yield but(ops=[FLIPS[type(op)]()])
        case ast.Constant(value) if type(value) in (int, float, complex):
            yield ast.Constant(2 * value or value + 1)
        case ast.Attribute(attr=name) if name in OPPOSITES:
            yield but(attr=OPPOSITES[name])
        case ast.Name(name) if name in ("min", "max"):
            yield but(id=OPPOSITES[name])


def draw(project: Path, count: int, seed: int) -> list[Mutant]:
    """Return about `count` mutants: two of each module, and the rest by the modules' sizes."""
    modules = {}
    for path in sorted(path for folder in FOLDERS for path in (project / folder).glob("[a-z]*.py")):
        if path.name not in VERDICTS:
            name, nodes = (
                path.relative_to(project).as_posix(),
                formulas(ast.parse(path.read_bytes())),
            )
            modules[name] = [Mutant(name, node, new) for node in nodes for new in changes(node)]
    share = max(count - 2 * len(modules), 0) / sum(map(len, modules.values()))
    return [
        mutant
        for name, all_ in modules.items()
        for mutant in random.Random(f"{seed} {name}").sample(
            all_, min(len(all_), 2 + round(share * len(all_)))
        )
    ]


class Survey:
    """A pytest plugin: the seconds that each test takes, and the lines that it runs."""

    def __init__(self) -> None:
        self.result: dict[str, dict] = {}
        self.lines: set[tuple[str, int]] = set()
        self.shared: dict[str, float] = {}
        self.spent = 0.0
        self.folders = tuple(FOLDERS)

    def pytest_collection(self) -> None:
        self.folders = tuple(str(Path(folder).resolve()) for folder in FOLDERS)
        support = importlib.import_module("support")
        for name in ("built", "checked"):
            setattr(support, name, self._credited(name, getattr(support, name)))

    def _credited(self, name, work):
        """Credit the lines and the cost of a shared result to every test that asks for it."""

        @cache
        def measured(kind):
            before, self.lines, start = self.lines, set(), time.perf_counter()
            result, seconds = work(kind), time.perf_counter() - start
            lines, self.lines = self.lines, before
            self.spent += seconds
            return result, lines, seconds

        def credited(kind):
            result, lines, self.shared[f"{name} {kind}"] = measured(kind)
            self.lines |= lines
            return result

        return credited

    def _trace(self, frame, *_):
        code = frame.f_code
        if not (code.co_filename.startswith(self.folders) and code.co_flags & inspect.CO_OPTIMIZED):
            return None  # not a function of the formulas
        steps = itertools.count()

        def note(frame, *_):
            self.lines.add((code.co_filename, frame.f_lineno))
            if next(steps) > LONGEST_TRACE:
                self.lines |= {(code.co_filename, line) for *_, line in code.co_lines()}
                frame.f_trace_lines = False
            return note

        return note(frame)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self.lines, self.shared, self.spent, start = set(), {}, 0.0, time.perf_counter()
        sys.settrace(self._trace)
        outcome = yield
        sys.settrace(None)
        seconds, lines = time.perf_counter() - start - self.spent, {}
        for path, line in self.lines:
            lines.setdefault(os.path.relpath(path, item.config.rootpath), []).append(line)
        self.result[item.nodeid] = {"seconds": seconds, "shared": self.shared, "lines": lines}
        return outcome


class Trial:
    """A pytest plugin: run these tests in this order, and name the one that fails."""

    def __init__(self, tests: list[str]) -> None:
        self.tests, self.result = tests, "collection"

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        found = {item.nodeid: item for item in items}
        items[:] = [found[test] for test in self.tests]

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.result = report.nodeid


def run(project: Path, files: list[str], plugin: Survey | Trial, patience: int):
    """Run pytest in a fork. Return its status, negative if cut off, and the plugin's result."""
    answer = project / "answer.json"
    answer.write_text('"time limit"')
    with tempfile.TemporaryDirectory() as scratch:
        if not (child := os.fork()):
            status = 99
            try:
                os.setpgid(0, 0)
                signal.alarm(patience)
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                os.chdir(project)
                sys.path.insert(0, str(project))
                os.environ.update(
                    PYTHONPATH=str(project), NETGEN_TEST_CACHE=scratch, TMPDIR=scratch
                )
                tempfile.tempdir = scratch
                for stream in (1, 2):
                    os.dup2(os.open("pytest.log", os.O_WRONLY | os.O_CREAT | os.O_APPEND), stream)
                options = ["-xq", "--tb=line", "-pno:cacheprovider", "-pno:xdist"]
                status = int(pytest.main([*options, *files], [plugin]))
                answer.write_text(json.dumps(plugin.result))
            except Exception:
                traceback.print_exc()
            finally:
                sys.stdout.flush()
                os._exit(status)
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # its ngspice
    return status, json.loads(answer.read_text())


def survey(project: Path, record: Path, skip: str) -> dict[str, dict]:
    """Return what `Survey` finds for all tests. Files that `record` holds are not run again."""
    known = json.loads(record.read_text()) if record.exists() else {}
    files = [
        path.relative_to(project).as_posix()
        for name in TESTS.split()
        for path in sorted(project.glob(f"tests/test_{name}.py"))
    ]
    files = [file for file in (*FOLDERS, *files) if not re.search(skip, file)]
    for file in files:
        if file not in known:
            status, known[file] = run(project, [file], Survey(), 600)
            if status:
                sys.exit(f"{file} fails unchanged:\n{(project / 'pytest.log').read_text()[-2000:]}")
            record.write_text(json.dumps(known))
    return {test: found for file in files for test, found in known[file].items()}


def choose(mutant: Mutant, tests: dict[str, dict], budget: float) -> tuple[list[str], int]:
    """Return the tests to run, and the number of those that bear on the mutant."""
    span = set(range(mutant.old.lineno, mutant.old.end_lineno + 1))
    lines = {test: found["lines"].get(mutant.module, []) for test, found in tests.items()}
    # No test runs a constant's line: then take those that run its module, or else all.
    bearing = [test for test in tests if span.intersection(lines[test])] or [
        test for test in tests if lines[test] or "test_standards" in test
    ]
    if not any(lines.values()):
        bearing = list(tests)
    chosen, paid, cases, left = [], set(), Counter(), set(bearing)

    def cost(test: str) -> float:
        shared = tests[test]["shared"]
        return tests[test]["seconds"] + sum(shared[name] for name in shared.keys() - paid)

    while left:  # a further case of one test counts as dearer than a new test
        test = min(left, key=lambda t: (cost(t) * (1 + cases[t.partition("[")[0]]), t))
        left.remove(test)
        if cost(test) <= budget or not chosen:
            budget -= cost(test)
            chosen.append(test)
            paid.update(tests[test]["shared"])
            cases[test.partition("[")[0]] += 1
    return chosen, len(bearing)


def killer(project: Path, mutant: Mutant, tests: list[str], patience: int) -> str | None:
    """Return what notices the mutant, if anything does."""
    path = project / mutant.module
    source, compiled = path.read_bytes(), Path(importlib.util.cache_from_source(str(path)))
    files = sorted({test.partition("::")[0] for test in tests})
    try:
        compiled.unlink(missing_ok=True)
        path.write_bytes(mutant.applied(source))
        status, failed = run(project, files, Trial(tests), patience)
    finally:
        compiled.unlink(missing_ok=True)
        path.write_bytes(source)
    if status > pytest.ExitCode.INTERRUPTED:
        sys.exit(f"pytest broke on {mutant}:\n{(project / 'pytest.log').read_text()[-2000:]}")
    return failed if status else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("numbers", nargs="*", type=int, help="try only these mutants")
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--budget", type=float, default=10, help="seconds of tests for a mutant")
    parser.add_argument("--survey", type=Path, help="keep the first pass in this file, or reuse it")
    parser.add_argument("--skip", default="^$", help="a pattern of test files to leave out")
    options = parser.parse_args()
    for library in HEAVY.split():
        importlib.import_module(library)
    with tempfile.TemporaryDirectory() as folder:
        project, outcomes = Path(folder, "project").resolve(), Counter()
        shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        tests = survey(project, options.survey or project / "survey.json", options.skip)
        for number, mutant in enumerate(draw(project, options.count, options.seed), 1):
            if options.numbers and number not in options.numbers:
                continue
            chosen, bearing = choose(mutant, tests, options.budget)
            failed = killer(project, mutant, chosen, round(30 + 3 * options.budget))
            outcomes["killed" if failed else "survived"] += 1
            outcome = f"killed by {failed}" if failed else f"SURVIVED {len(chosen)} of {bearing}"
            print(f"{number} {mutant}\n    {outcome}", flush=True)
    print(f"{outcomes['killed']} killed, {outcomes['survived']} survived")


if __name__ == "__main__":
    main()
