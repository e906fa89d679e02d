"""Sources that switch together, and what they give at some probes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from netgen.arrays import Complex, Real
from netgen.columns import rows_of
from netgen.errors import InputError
from netgen.network.analysis import Analysis
from netgen.network.frequencies import Sweep
from netgen.network.study import Probe, Setup
from netgen.one_by_one import each
from netgen.signals.modulated import HarmonicsAt
from netgen.signals.modulation import Modulation
from netgen.signals.trapezoid import Trapezoid

_MOST_HARMONICS = 10_000


@dataclass(frozen=True, eq=False)
class Noise:
    """`harmonics` takes a rate and a count, and gives those of each of the `sources`.

    `extremes` yields the same for each other state that they may be in, after a phrase such as
    "with a snappy diode". It is called only to test a pass. If the waveforms are found step by step
    it `is_integrated`, and the nulls of its spectra are not exact.
    """

    name: str
    sources: Sequence[str]
    rate: float
    harmonics: HarmonicsAt
    modulation: Modulation | None = None
    extremes: Callable[[], Iterable[tuple[str, HarmonicsAt]]] = tuple
    is_integrated: bool = False

    def lines(self, stop: float) -> Real:
        return each(_multiples, self.rate, stop)

    def require_lines(self, sweep: Sweep, source: str) -> None:
        if not 3 <= (count := sweep.stop / self.rate) <= _MOST_HARMONICS:
            whose = f"frequency of {self.name}" if self.name else "switching_frequency"
            raise InputError(
                f"{source}: frequency.stop ({sweep.shown('stop')}) is {count:.5g} times the "
                f"{whose}. Allowed: 3 to {_MOST_HARMONICS}."
            )

    def read(self, paths: Complex, lines: Real, harmonics: HarmonicsAt | None = None) -> Complex:
        """Return a row for each of these harmonics, and a column for each probe."""
        found = summed(paths, (harmonics or self.harmonics)(self.rate, len(paths)))
        return each(_first_rows, found, lines)

    def paths(self, setups: Sequence[Setup], probes: Sequence[Probe], frequency: Real) -> Complex:
        """Return a column for each source at each probe, and at least a row for each frequency."""
        return np.stack(Analysis(setups, filled(frequency)).read(self.driving(probes)), axis=-1)

    def driving(self, probes: Sequence[Probe]) -> list[Probe]:
        return [probe.by(source) for probe in probes for source in self.sources]


def pulse_harmonics(pulse: Trapezoid, rate: float, count: int) -> list[Complex]:
    """Return those of one source, whose pulses keep their duty and their edges at any rate."""
    width = pulse.width / pulse.period / rate
    return [replace(pulse, period=1 / rate, width=width).harmonics(count)]


def filled(frequency: Real) -> Real:
    """Variants may differ in their number of lines. Filled up, they are solved together."""
    return each(np.resize, frequency, rows_of(each(len, frequency)).max())


def summed(paths: Complex, amplitudes: Sequence[Complex]) -> Complex:
    """Return a row for each harmonic, and a column for each probe."""
    return reduce(
        add, (paths[:, k :: len(amplitudes)] * x[:, None] for k, x in enumerate(amplitudes))
    )


def _multiples(rate: float, stop: float) -> Real:
    return rate * np.arange(1, int(stop / rate + 1e-9) + 1)


def _first_rows(found: Complex, lines: Real) -> Complex:
    return found[: len(lines)]
