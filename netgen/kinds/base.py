"""What every circuit kind provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Generic, TypeVar

from netgen.arrays import Complex, Real
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.files.schema import Schema
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Sweep
from netgen.results import Check, Margin, Misfit, Value
from netgen.signals.responses import Response
from netgen.spice.run import Run


@dataclass(frozen=True)
class Model:
    """What the kind's `subcircuit` macro is given, and the worst relative error in the band."""

    parts: Mapping[str, object]
    error: Misfit = field(default_factory=Misfit)
    # Further subcircuits: each template whose `further` macro writes them, and what that is given.
    further: Mapping[str, Mapping[str, object]] = field(default_factory=dict)


@dataclass(frozen=True)
class SecondBench:
    """The `bench` macro of `template`, around the library's subcircuit `NAME_<suffix>`."""

    suffix: str
    template: str
    parts: Mapping[str, object]


SchemaT = TypeVar("SchemaT", bound=Schema)


class Circuit(ABC, Generic[SchemaT]):
    """One valid design of one kind.

    Only `model` and `bench` synthesize, and they keep nothing: so no other method sees a network.
    """

    title: ClassVar[str]
    pins: Mapping[str, str]  # in order, each with what it is
    schema: type[SchemaT]
    glyph = "box"  # its symbol, from `spice/glyphs.py`
    metrics: ClassVar[tuple[str, ...]] = ()  # what a sweep shows unless asked for others

    def __init__(self, design: SchemaT, source: str) -> None:
        self.design, self.source = design, source

    @property
    def ports(self) -> list[tuple[str, str]]:
        """The two pins of each."""
        *others, last = self.pins
        return [(pin, last) for pin in others]

    @property
    @abstractmethod
    def sweep(self) -> Sweep:
        """The frequencies at which the model is checked."""

    @property
    def band(self) -> tuple[float, float]:
        return self.sweep.band

    @abstractmethod
    def values(self) -> dict[str, Value]:
        """Return the numbers that the analytic route gives."""

    @abstractmethod
    def assumptions(self) -> Iterator[str]:
        """Yield what the physics takes for granted."""

    def warnings(self) -> Iterator[str]:
        """Yield each assumption that this design strains. A `Remark` joins the verdict."""
        yield from ()

    def data_checks(self) -> Iterator[Check]:
        """Yield how far each part that is known only by data lies from that data."""
        yield from ()

    def responses(self, frequency: Real) -> Iterator[Response]:
        """Yield the analytic curves, the most telling first. Only spectra ignore `frequency`."""
        yield from ()

    def margins(self) -> tuple[Margin, ...]:
        """Return the margins to its emission limit, if it has one."""
        return ()

    def listings(self) -> Iterator[Listing]:
        """Yield further tables for the report."""
        yield from ()

    def drawings(self) -> Iterator[Drawing]:
        """Yield its schematic, and a sketch of whatever geometry it has."""
        yield from ()

    @abstractmethod
    def scattering(self) -> tuple[Real, Complex]:
        """Return the frequencies, and the analytic S matrices of the ports in 50 ohm."""

    @abstractmethod
    def model(self) -> Model:
        """Return the elements of the subcircuit."""

    @abstractmethod
    def bench(self) -> Mapping[str, object]:
        """Return what the kind's `bench` macro is given."""

    def second_bench(self) -> SecondBench | None:
        """Return a bench that runs by itself. Its results are `run.second`."""
        return None

    @abstractmethod
    def compare(self, run: Run) -> Comparison:
        """Hold the bench's results against the analytic route."""
