"""Any parts at any nodes: between 50 ohm ports, or with sources, probes and a limit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import cast

import numpy as np

from netgen.arrays import Complex
from netgen.charts import Listing
from netgen.drawings import Drawing
from netgen.emission.compliance import ESTIMATE, find_limit
from netgen.emission.conducted import FLOOR, Emission, Noise, Spectrum
from netgen.errors import InputError
from netgen.kinds.preset import Preset
from netgen.kinds.system.design import Design
from netgen.kinds.system.doubts import doubts_of_a_pass
from netgen.kinds.system.drawings import schematic
from netgen.kinds.system.wiring import Wired
from netgen.network.analysis import Analysis, port_curve, port_setup
from netgen.network.comparison import Comparison
from netgen.network.frequencies import Sweep
from netgen.network.study import (
    REFLECTION_FLOOR,
    Direct,
    Setup,
    Step,
    Study,
    Transfer,
    amperes,
    volts,
)
from netgen.parts.cables.wires import Stretch
from netgen.parts.converters.noise import NoiseSource
from netgen.parts.drawing.stages import cross_sections
from netgen.parts.lumped.lisn import LoadedLisn
from netgen.results import Margin, Value
from netgen.signals.harmonics import harmonics
from netgen.signals.limits import VOLTAGE, Limit
from netgen.signals.responses import Response
from netgen.signals.trapezoid import Trapezoid
from netgen.spice.run import Run
from netgen.verify.names import plain

_CROSSTALK_FLOOR = 1e-4
# Of the 1 V that drives. A drop under a microvolt may be the netlist's traces of resistance.
_DC_FLOOR = 1e-3
_SHORTED = 1e5  # amperes for a volt
_UNITS = {("V", False): "", ("V", True): "ohm", ("A", False): "A/V", ("A", True): ""}


class AnySystem(Preset[Design]):
    title = "a system of parts"
    schema = Design
    glyph = "network"

    def wire(self) -> Study:
        self._wired = wired = Wired(self.design, self.place)
        self.added_pins, self.pins = wired.added_pins, self._described_pins()
        ports = [(pin, wired.reference) for pin in wired.system.pins if pin != wired.reference]
        name, taken = "port", [x.lower() for x in (*self.design.source, *self.design.load)]
        while any(x.startswith(name) for x in taken):
            name += "_"
        self._ports = port_setup(wired.system, ports, [wired.reference], name)
        if not self._is_plain:  # a maker's model is characterised without bias, and gets none
            resting = [replace(x, standing=0.0) for x in self._ports.sources]
            self._ports = replace(self._ports, sources=resting)
        self._emission: Emission | None = None
        self.switches_in_its_bench = any(x.pulse for x in self.design.source.values())
        setups, curves = self._between_ports() if wired.has_ports else self._with_sources()
        first = next((x.name for x in curves if x.name == "s21"), curves[0].name)
        self.metrics = ("margin",) if self._limit else (f"min:{first}", f"max:{first}")
        return Study(wired.system, self.sweep, setups, curves, accuracy=self.design.model)

    @cached_property
    def bench(self) -> Study:
        study, parts = self.study, [part for part, _ in self.system.flat.values()]
        if self._is_plain:
            first, *others = (source.nodes[0] for source in self._ports.sources)
            source = self._ports.sources[0].name
            drops = [volts(first), *(volts(first, other) for other in others)]
            study = replace(
                study,
                setups=list(dict.fromkeys([*study.setups, self._ports])),
                direct=[Direct("dc resistance", x.by(source), floor=_DC_FLOOR) for x in drops],
                step=Step.across(
                    sum(part.delay for part in parts), self.sweep, source, first, *others
                ),
            )
        if not self._emission:
            return study
        lines = [noise.lines(self.band[1]) for noise in self._emission.noises]
        ends = (
            "source" if len(self._converters) == 1 else f"source_{name}"
            for name in self._converters
        )
        benches = [x.own_bench(end) for x, end in zip(self._converters.values(), ends, strict=True)]
        distinct = list({(x[0], len(x)): x for x in lines}.values())
        return replace(study, lines=distinct, watched=self._emission.watched, others=benches)

    @cached_property
    def sweep(self) -> Sweep:
        return self.design.frequency.sweep(self._limit, self.source)

    def values(self) -> dict[str, Value]:
        own = {
            f"part.{name}.{key}": x
            for name, table in self.design.part.items()
            for key, x in table.values().items()
        }
        return {**(self._emission.values() if self._emission else {}), **own, **super().values()}

    def spectra(self) -> Iterator[Response]:
        yield from self._emission.responses() if self._emission else ()

    def margins(self) -> tuple[Margin, ...]:
        return self._emission.assessment.margins if self._emission and self._limit else ()

    def assumptions(self) -> Iterator[str]:
        yield "Each part is linear, and couples to others only through its nodes."
        yield from super().assumptions()
        yield from self._emission.assumptions() if self._emission else ()
        yield from [ESTIMATE] * bool(self._limit)

    def warnings(self) -> Iterator[str]:
        if (emission := self._emission) and self._limit:
            yield from emission.warnings()
            if emission.assessment.is_under:
                yield from emission.unheard()
                yield from doubts_of_a_pass(
                    self._wired, self.band[1], lambda x: emission.worst_in([x])
                )
        yield from super().warnings()

    def listings(self) -> Iterator[Listing]:
        yield from self._emission.listings() if self._emission else ()

    def drawings(self) -> Iterator[Drawing]:
        yield schematic(self.design)
        yield from cross_sections({f"part.{name}": x for name, x in self.design.part.items()})

    def compare(self, run: Run) -> Comparison:
        simulated, comparison = self.simulated(run), Comparison()
        if self._emission:
            runs, waves, found = dict(zip(self._converters, run.others, strict=True)), [], []
            for noise in self._emission.noises:
                count = len(noise.lines(self.band[1]))
                if noise.name not in runs:  # a pulse train, which only its formula gives
                    found.append(noise.harmonics(noise.rate, count))
                    continue
                own = self._converters[noise.name].converter.noise_waveforms(runs[noise.name])
                found.append([harmonics(x.time, x.spice, count) for x in own])
                waves += [
                    replace(x, name=f"{noise.name}_{x.name}", title=f"{noise.name}: {x.title}")
                    for x in own
                ]
            comparison = self._emission.compare(simulated.ac, found)
            comparison.waveforms += waves
        comparison.extend(simulated.compare())
        return comparison

    @property
    def _is_plain(self) -> bool:
        return all(part.is_plain for part, _ in self._wired.system.flat.values())

    def _require_no_inner_short(self, setup: Setup) -> None:
        """What a maker's model joins shows only in its matrix."""
        if self._is_plain:
            return
        stiff = [x for x in setup.sources if x.is_driven and x.impedance.is_short]
        analysis = Analysis([setup], np.array(self.band))
        for source in stiff:
            if np.abs(analysis.read([amperes(source.name).by(source.name)])[0]).min() > _SHORTED:
                raise InputError(
                    f"{self.source}: the source {source.name} is shorted by a maker's subcircuit."
                )

    def _between_ports(self) -> tuple[list[Setup], list[Transfer]]:
        for key in ("probe", "load", "limit"):
            if getattr(self.design, key):
                raise InputError(
                    f"{self.source}: {key} is given, but nothing drives the system. Add a "
                    f"[source.NAME] or a converter; or leave {key} out, and each pin is a 50 "
                    "ohm port."
                )
        has_crosstalk = any(
            isinstance(part, Stretch) for part, _ in self._wired.system.flat.values()
        )
        floors, count = (
            (_CROSSTALK_FLOOR if has_crosstalk else FLOOR, REFLECTION_FLOOR),
            len(self._ports.sources),
        )
        pairs = sorted(
            ((to, by) for by in range(count) for to in range(count)), key=lambda x: x != (1, 0)
        )
        return [self._ports], [
            port_curve(self._ports, to, by, floors[to == by]) for to, by in pairs
        ]

    def _with_sources(self) -> tuple[list[Setup], list[Transfer]]:
        wired, setup = self._wired, self._wired.setup
        self._require_no_inner_short(setup)
        ports = [
            Spectrum(plain(path), f"Voltage at the port of {path}", "V", wired.port_of(path))
            for path in wired.lisns
        ]
        own = [Spectrum(*probe) for probe in wired.probes()]
        if not (ports or own):
            if self._limit:
                raise InputError(
                    f"{self.source}: limit is given, but nothing is read. Add a LISN or a "
                    "[probe.NAME]."
                )
            own = [
                Spectrum(f"v_{x}", f"Voltage of {x}", "V", wired.voltage(x))
                for x in wired.system.pins
                if x != wired.reference
            ]
        for name in {x.name.lower() for x in ports} & {x.name.lower() for x in own}:
            raise InputError(
                f"{self.source}: probe.{name} has the name of a LISN, whose port is read already."
            )
        noises, driving = list(self._noises()), [x for x in setup.sources if x.is_driven]
        if noises:
            self._emission = self._emitted(setup, noises, ports, own)
        elif self._limit:
            raise InputError(
                f"{self.source}: limit is given, but nothing switches. Add a converter, or "
                "give a source its frequency, amplitude and rise_time."
            )
        return [setup], [
            Transfer(
                each.name if len(driving) == 1 and not noises else f"{each.name}_per_{source.name}",
                f"{each.title}, for {'an ampere' if source.is_current else 'a volt'} of "
                f"{source.name}",
                _UNITS[each.unit, source.is_current],
                each.probe.by(source.name),
                floor=FLOOR,
            )
            for each in (*ports, *own)
            for source in driving
        ]

    def _emitted(
        self, setup: Setup, noises: Sequence[Noise], ports: list[Spectrum], own: list[Spectrum]
    ) -> Emission:
        for noise in noises:
            noise.require_lines(self.sweep, self.source)
        standards = {cast(LoadedLisn, x.part).standard for x in self._wired.lisns.values()}
        judged = [x.probe for x in ports or own if x.unit == "V"] if ports or self._limit else []
        if len(standards) > 1 or (self._limit and not judged):
            cause = (
                "its LISNs are of different standards"
                if standards
                else "the limit is a voltage, and no probe reads one"
            )
            raise InputError(f"{self.source}: {cause}.")
        spectra, taken = [*ports, *own], {x.name.lower() for x in (*ports, *own)}
        if len(ports) == 2 and not taken & {"common", "differential"}:
            one, other = (x.probe for x in ports)
            spectra[2:2] = [
                Spectrum("common", "Common mode: half their sum", "V", 0.5 * (one + other)),
                Spectrum(
                    "differential",
                    "Differential mode: half their difference",
                    "V",
                    0.5 * (one - other),
                ),
            ]
        limit = self._limit.from_the_start_of(self.band[0]) if self._limit else None
        lisn, tolerance = next(iter(standards), None), self.design.frequency_tolerance
        return Emission([setup], noises, spectra, self.band, judged, limit, lisn, tolerance)

    def _noises(self) -> Iterator[Noise]:
        for path, placed in self._wired.noises.items():
            converter, sources = (
                self._converters[plain(path)],
                self._wired.noise_sources(path, placed),
            )
            yield Noise(plain(path), [x.name for x in sources], converter.rate, converter.harmonics)
        for name, table in self.design.source.items():
            if pulse := table.pulse:
                yield Noise(name, [name], table.frequency, partial(_pulse_harmonics, pulse))

    @property
    def _converters(self) -> dict[str, NoiseSource]:
        return {
            plain(k): x.part
            for k, x in self._wired.noises.items()
            if isinstance(x.part, NoiseSource)
        }

    @cached_property
    def _limit(self) -> Limit | None:
        given, where = self.design.limit, f"{self.source}: limit"
        return (
            None if given is None else find_limit(given, Path(self.source).parent, where, VOLTAGE)
        )

    def _described_pins(self) -> dict[str, str]:
        pins = dict.fromkeys(self._wired.system.pins, "")
        for path, placed in self._wired.noises.items():
            minus = placed.nodes[1]
            roles = (
                f"supply; draw its pulsed current from here to {minus}",
                "return",
                f"switch node; drive it against {minus}",
            )
            pins |= {
                pin: f"{path}'s {role}" for pin, role in zip(placed.nodes, roles, strict=False)
            }
        for name, placed in self._wired.system.parts.items():
            for pin in (pin for pin in placed.nodes if pins.get(pin) == "" and placed.key):
                pins[pin] = f"at {name}"
        return pins | {
            self._wired.reference: "the ground plane"
            if self._wired.reference == "ref"
            else "the return"
        }


def _pulse_harmonics(pulse: Trapezoid, rate: float, count: int) -> list[Complex]:
    return [
        replace(pulse, period=1 / rate, width=pulse.width / pulse.period / rate).harmonics(count)
    ]
