"""Damaged files and options end in a result or a clean error. NETGEN_FUZZ sets the rounds."""

import contextlib
import os
import random

import numpy as np
import pytest
from support import KINDS, example
from test_saved_forms import FORMS, TABLES, TOUCHSTONE, as_text, rows_of

import netgen
from netgen.files.captures import read_channels
from netgen.files.design import parse_overrides
from netgen.files.measurements import read_impedance
from netgen.files.raw import raw_bytes
from netgen.units import parse_quantity

ROUNDS = int(os.environ.get("NETGEN_FUZZ", "150"))
PIECES = [
    *"0 -1 1e308 1e-320 1e999 nan inf 1,234 1.2.3 -- µ ² ٣ Hz dB Sequence E12 log".split(" "),  # noqa: SIM905
    *"#!%\"'[]{}=.:;,\n\r\t \0\ufeff",
    "9" * 400,
    "[Version] 2.0\n",
]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 3, 20, 300])
        source = rng.randrange(len(data) + 1)
        new = rng.choice(
            [b"", rng.choice(PIECES).encode(), data[source : source + 30], rng.randbytes(1)]
        )
        data = data[:start] + new + data[stop:]
    return data


def survives(work, samples, seed):
    """Return the share that was read, which shows that the damage was not all of one sort."""
    rng, read = random.Random(seed), 0
    for _ in range(ROUNDS):
        data = damaged(rng.choice(samples), rng)
        try:
            with contextlib.suppress(netgen.InputError):
                work(data)
                read += 1
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
    return read / ROUNDS


def through(path, read):
    def work(data):
        path.write_bytes(data)
        assert np.isfinite(read(path)).all()

    return work


@pytest.mark.parametrize("name", TABLES)
def test_tables(tmp_path, name):
    samples = [save(as_text(rows_of(name))) for save in FORMS.values()]
    assert 0 < survives(through(tmp_path / "a.csv", TABLES[name][2]), samples, name) < 1


def test_touchstone(tmp_path):
    second = (
        "[Version] 2.0\n# MHz Z MA R 75\n[Number of Ports] 1\n[Network Data]\n1 2 3\n2 3 4\n[End]"
    )
    samples = [TOUCHSTONE.replace(",", " ").encode(), second.encode()]
    work = through(tmp_path / "a.s1p", lambda path: read_impedance(path).values)
    assert 0 < survives(work, samples, 0) < 1


def test_raw_files_and_an_instruments_export(tmp_path):
    time = np.linspace(0, 1e-6, 12) ** 1.1
    rigol = "X,CH1,Start,Increment\nSequence,Volt,-1e-6,1e-9\n" + "".join(
        f"{k},1.5\n" for k in range(12)
    )
    samples = [raw_bytes("t", "tran", {"time": time, "a": np.sin(time * 1e7)}), rigol.encode()]
    work = through(tmp_path / "a.raw", lambda path: read_channels(path)[0].values)
    assert 0 < survives(work, samples, 0) < 1


def test_design_files(tmp_path):
    work = through(tmp_path / "a.toml", lambda path: len(netgen.load(path).inputs))
    assert 0 < survives(work, [example(kind).read_bytes() for kind in KINDS], 0) < 1


def test_set():
    def work(data):
        netgen.load(example("chain"), parse_overrides([data.decode(errors="surrogateescape")]))

    samples = [b"stage.0.length=250mm", b'ends.load={resistance=50,inductance="5uH"}', b"name=a b"]
    assert 0 < survives(work, samples, 0) < 1


def test_units():
    def work(data):
        try:
            assert isinstance(parse_quantity(data.decode(errors="replace"), "ohm/m"), float)
        except ValueError as error:
            raise netgen.InputError(str(error)) from None

    assert 0 < survives(work, [b"4k7 ohm/m", b"1.5e-3 mohm/cm", b"2 V/A/in^1"], 0) < 1


def test_the_options_of_a_sweep():
    def work(data):
        vary, metric, require = [*data.decode(errors="replace").split("|"), "", ""][:3]
        options = {"vary": {"ends.load": vary}, "metrics": [metric], "require": [require]}
        netgen.sweep(example("ferrite_on_tube"), jobs=1, **options)

    samples = [b"1:1k:3:log|min:s21:1MHz:30MHz|at:z_in:1MHz<=300", b"5,open|delay|max:s21>-3dB"]
    assert 0 < survives(work, samples, 0) < 1
