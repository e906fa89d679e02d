"""A converter as its supply sees it: a part that draws a current, and moves its switch node."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self, cast

from pydantic import model_validator

from netgen.arrays import Complex
from netgen.files import fields
from netgen.files.schema import ConflictError
from netgen.network.noise import Noise
from netgen.network.part import Band, System, Wiring
from netgen.network.study import Source, Study, current
from netgen.one_by_one import each, each_text
from netgen.parts.converters.buck import converter as buck
from netgen.parts.converters.buck.design import InputCapacitor
from netgen.parts.converters.flyback import converter as flyback
from netgen.parts.converters.spread import modulation_of
from netgen.parts.drawing.ladder import Item, said
from netgen.parts.lumped.mounting import MOUNTED, lacks_lead
from netgen.parts.lumped.rlc import add_capacitor, in_series
from netgen.parts.table import PartTable, Place
from netgen.results import Value
from netgen.signals.modulated import HarmonicsAt


class Buck(buck.Design):
    kind: fields.Text = ""


class Flyback(flyback.Design):
    kind: fields.Text = ""
    input_capacitor: InputCapacitor


def require_bare(design: Buck | Flyback, key: str, instead: str) -> None:
    if design.heatsink or design.current_loop:
        raise ConflictError(
            f"{key}heatsink and {key}current_loop have no place here. Give a grounded "
            f"heatsink's capacitance {instead}."
        )


def with_real_capacitor(design: Buck | Flyback) -> Iterator[Any]:
    if lacks_lead(design.input_capacitor.esl):
        part = design.input_capacitor.model_copy(update={"esl": MOUNTED})
        yield design.model_copy(update={"input_capacitor": part})


@dataclass(frozen=True, eq=False)
class NoiseSource(System):
    """Its pins are plus, minus, switch and, for a flyback, its secondary's return.

    The bench holds its two sources. Their harmonics are right up to `highest` Hz.
    """

    design: Buck | Flyback
    source: str
    highest: float

    @classmethod
    def of(cls, design: Buck | Flyback, source: str, highest: float) -> "NoiseSource":
        wiring, part, pins = Wiring(), design.input_capacitor, ("plus", "minus", "switch")
        values = part.esr / part.count, part.esl / part.count, part.capacitance * part.count
        wiring.add("input", in_series(*values), "plus", "minus", label="Its input capacitors")
        if isinstance(design, Flyback):
            half, label = design.transformer.interwinding_capacitance / 2, "Between its windings"
            add_capacitor(wiring, "supply", half, "plus", "secondary", label=label)
            add_capacitor(wiring, "drain", half, "switch", "secondary")
        return cls(
            wiring.parts,
            (*pins, *["secondary"] * isinstance(design, Flyback)),
            design,
            source,
            highest,
        )

    @property
    def rate(self) -> float:
        return self.design.rate

    @cached_property
    def converter(self) -> buck.Buck | flyback.Flyback:
        return _converter(*self._switching_at(self.rate))

    def sources(self, prefix: str, nodes: tuple[str, ...]) -> list[Source]:
        plus, minus, switch = nodes[:3]
        return [Source(f"{prefix}switch", (switch, minus)), current(f"{prefix}drawn", minus, plus)]

    def noise(self, name: str = "", prefix: str = "") -> Noise:
        """Return what its `sources` of that prefix give. `name` is its own in a system."""
        names = [x.name for x in self.sources(prefix, self.pins)]
        spread = getattr(self.design.converter, "spread", None)
        modulation = modulation_of(spread, self.rate, f"{self.source}.converter.spread")
        return Noise(name, names, self.rate, self.harmonics, modulation, self.extremes)

    def harmonics(self, rate: float, count: int) -> tuple[Complex, ...]:
        """Return those of each source, if it switched at this rate."""
        given = *self._switching_at(rate), count
        return each(_harmonics, *given) if isinstance(self.design, Flyback) else _harmonics(*given)

    def extremes(self) -> Iterator[tuple[str, HarmonicsAt]]:
        for phrase, design in self.converter.extremes():
            yield phrase, replace(self, design=cast(Buck | Flyback, design)).harmonics

    def own_bench(self, suffix: str) -> Study:
        """Return the study whose transient gives both sources."""
        study = self.converter.wire()
        note = "The converter, for the bench that gives its two noise sources"
        system = replace(study.system, suffix=suffix, note=note)
        setups = [replace(setup, system=system) for setup in study.setups]
        return self.converter.bench(replace(study, system=system, setups=setups))

    def values(self, band: Band) -> Mapping[str, Value]:
        if isinstance(self.design, Flyback):  # whose steady state takes no columns
            return dict(each(lambda *x: _converter(*x).values(), *self._switching_at(self.rate)))
        return self.converter.values()

    def warnings(self, key: str, band: Band) -> Iterator[str]:
        if isinstance(self.design, Flyback):
            texts: Iterable[str] = each_text(_warnings, *self._switching_at(self.rate))
        else:
            texts = self.converter.warnings()
        return (f"{key}: {text}" for text in texts)

    def assumptions(self) -> Iterator[str]:
        yield (
            "The converter is a current and a voltage source that the filter does not disturb. "
            "The parts couple to nothing, so a real filter's loss ends near 80 dB."
        )
        if isinstance(self.design, Flyback):
            yield (
                "The supply is DC, as while a mains rectifier conducts. The switch turns on at "
                "once, so above 1 / (pi t), for a real turn-on time t, this is an upper bound."
            )

    def _switching_at(self, rate: float) -> tuple[Any, float, str, float]:
        """A flyback's input capacitor does not change its waveforms, so variants share them."""
        idle = {"input_capacitor": None} if isinstance(self.design, Flyback) else {}
        return self.design.model_copy(update=idle), rate, self.source, self.highest


# From one variant of a filter to the next, the converter stays as it is.
@lru_cache(maxsize=128)
def _converter(
    design: Buck | Flyback, rate: float, source: str, highest: float
) -> buck.Buck | flyback.Flyback:
    switching = design.converter.model_copy(update={"switching_frequency": rate})
    own = design.model_copy(update={"converter": switching})
    return (
        buck.Buck(own, source, highest)
        if isinstance(own, Buck)
        else flyback.Flyback(own, source, highest)
    )


@lru_cache(maxsize=128)  # a spread asks for up to 33 rates
def _harmonics(
    design: Buck | Flyback, rate: float, source: str, highest: float, count: int
) -> tuple[Complex, ...]:
    return _converter(design, rate, source, highest).noise(count)


@lru_cache(maxsize=16)
def _warnings(design: Flyback, rate: float, source: str, highest: float) -> tuple[str, ...]:
    return tuple(_converter(design, rate, source, highest).warnings())


class _ConverterTable(PartTable):
    @model_validator(mode="after")
    def _is_bare(self) -> Self:
        assert isinstance(self, Buck | Flyback)
        require_bare(self, "{here}", "as a capacitor from its switch node")
        return self

    def part(self, place: Place) -> System:
        assert isinstance(self, Buck | Flyback)
        return NoiseSource.of(self, f"{place.source}: {place.key}", place.band[1])

    @property
    def items(self) -> list[Item]:
        assert isinstance(self, Buck | Flyback)
        return [("Z", f"{self.type}\n{said(self.converter.switching_frequency, 'Hz')}")]


class BuckPart(Buck, _ConverterTable):
    TYPES = ("buck",)


class FlybackPart(Flyback, _ConverterTable):
    TYPES = ("flyback",)
