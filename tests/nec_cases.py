"""Bare, perfect wires above a perfect plane, with their solutions by NEC2.

`benchmarks/nec.py --write` solves them with nec2c 1.3. The four files a, b, c and a_wave were
solved by the same program, apart from netgen's code.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import netgen

FOLDER = Path(__file__).parent / "references" / "harness"
BANDS = (0, 30e6), (30e6, 100e6), (100e6, 300e6), (300e6, 1.01e9)


@dataclass(frozen=True)
class Wire:
    """A load of None is an open end, without a riser. `series` is a position and a resistance."""

    offset: float
    height: float
    radius: float
    near: float | None
    far: float | None
    series: tuple[float, float] | None = None


@dataclass(frozen=True)
class Case:
    """The first wire is driven. A wave comes from theta and phi, with E along theta or phi."""

    length: float
    wires: tuple[Wire, ...]
    waves: tuple[tuple[float, float, str], ...] = ()

    @property
    def antennas(self):
        return {"1m": (self.length / 2, 1.0, 0.1), "3m": (self.length / 2, 3.0, 1.0)}

    @property
    def tables(self):
        def load(ohms):
            return "open" if ohms is None else ohms

        def wave(theta, phi, along):
            t, p = np.radians([theta, phi])
            axes = {
                "theta": [np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)],
                "phi": [-np.sin(p), np.cos(p), 0],
            }
            towards = [np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)]
            direction, field = (np.round(x, 12).tolist() for x in (towards, axes[along]))
            return {"direction": [-x + 0.0 for x in direction], "field": field}

        wires = dict(zip("abcdefgh", self.wires, strict=False))
        return {
            "kind": "harness",
            "frequency": {"start": 1e6, "stop": 1e9},
            "route": {"length": self.length, "height": self.wires[0].height},
            "cable": {
                name: {"type": "wire", "radius": x.radius, "offset": x.offset, "height": x.height}
                | {"metal": 1e9, "near_load": load(x.near), "far_load": load(x.far)}
                for name, x in wires.items()
            },
            "series": {
                name: {"conductor": name, "position": x.series[0], "impedance": x.series[1]}
                for name, x in wires.items()
                if x.series
            },
            "antenna": {name: {"position": list(x)} for name, x in self.antennas.items()},
            "wave": {f"w{k}": wave(*x) for k, x in enumerate(self.waves)},
        }

    def curves(self, frequency):
        preset = netgen.load(self.tables)._circuit
        return {x.name: np.abs(x.values) for x in preset.responses(frequency)}


def _wire(height, near, far, radius=0.5e-3, offset=0.0, series=None):
    return Wire(offset, height, radius, near, far, series)


OBLIQUE = (60, 30, "theta"), (45, 120, "phi"), (80, 200, "theta")
GIVEN = {
    "a": Case(1.5, (_wire(0.05, 50, 50),)),
    "b": Case(1.5, (_wire(0.05, 50, None),)),
    "c": Case(1.0, (_wire(0.1, 150, 150, series=(0.2, 200)),)),
}
GIVEN_WAVES = Case(1.5, GIVEN["a"].wires, ((0, 0, "theta"), (90, 90, "theta"), (90, 180, "theta")))
OWN = {
    "long_low": Case(3.0, (_wire(0.02, 10, 1000, 1e-3),), OBLIQUE),
    "short_loop": Case(0.5, (_wire(0.04, 10, 2),), OBLIQUE),
    "thick_open": Case(1.0, (_wire(0.06, 50, None, 1.5e-3),), OBLIQUE),
    "two_wires": Case(1.2, (_wire(0.05, 50, 50), _wire(0.05, 100, 100, offset=0.02)), OBLIQUE),
    "two_with_return": Case(1.5, (_wire(0.05, 50, 120), _wire(0.05, 1, 1, offset=0.01)), OBLIQUE),
    "two_heights": Case(1.0, (_wire(0.04, 50, 300), _wire(0.08, 50, 50, offset=-0.05)), OBLIQUE),
}


def reference(name):
    """Return the frequencies, and each curve's magnitudes by netgen's name for it."""
    table = np.genfromtxt(FOLDER / f"{name}.csv", delimiter=",", names=True)
    if name in GIVEN:
        fields = {x: [table[f"e{axis}_{x}"] for axis in "xyz"] for x in ("1m", "3m")}
        curves = {f"e_{x}": np.linalg.norm(own, axis=0) for x, own in fields.items()}
    elif name == "a_wave":
        curves = {f"w{k}_far_a": table[x] for k, x in enumerate(table.dtype.names[1:])}
    else:
        curves = {x: table[x] for x in table.dtype.names[1:]}
    return table["frequency_hz"], curves


def field_errors(frequency, found, wanted):
    """In dB: the worst in each of the first three bands, and the 90th percentile in the last."""
    errors = np.abs(20 * np.log10(np.array(found) / wanted))
    *lower, last = (errors[..., (frequency > a) & (frequency <= b)] for a, b in BANDS)
    return np.array([*(x.max() for x in lower), np.percentile(last, 90, axis=-1).max()])


def maximum_errors(frequency, found, wanted):
    """In dB: the worst difference between the maxima of two curves, in each band."""
    inside = [(frequency > a) & (frequency <= b) for a, b in BANDS]
    ratios = [
        np.array(found)[:, x].max(axis=1) / np.array(wanted)[:, x].max(axis=1) for x in inside
    ]
    return np.abs(20 * np.log10(ratios)).max(axis=1)
