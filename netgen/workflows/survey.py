"""The keys of the file that lists a board's captures for `netgen locate`."""

from collections import Counter
from typing import Annotated, Self

from pydantic import model_validator

from netgen.files import fields
from netgen.files.schema import ConflictError, Table, as_written, suggest


class Probe(Table):
    """The calibration for one size of capacitor."""

    mutual_inductance: (
        Annotated[float, fields.Quantity("an inductance", "H", 1e-15, 1e-3)] | None
    ) = None
    voltage: Annotated[float, fields.Quantity("a voltage", "V", 1e-9, 1e3)] | None = None
    current: Annotated[float, fields.Quantity("a current", "A", 1e-9, 1e4)] | None = None
    frequency: fields.HighFrequency | None = None
    file: fields.Text | None = None
    voltage_channel: fields.Text | None = None
    current_channel: fields.Text | None = None
    shunt: fields.Resistance | None = None

    @model_validator(mode="after")
    def _has_one_calibration(self) -> Self:
        self.require_one_of(
            ("mutual_inductance",),
            ("voltage", "current", "frequency"),
            ("file", "voltage_channel", "current_channel"),
        )
        return self


class Spot(Table):
    name: fields.Text
    x: fields.NearCoordinate
    y: fields.NearCoordinate

    @property
    def place(self) -> complex:
        return complex(self.x, self.y)


class Capacitor(Spot):
    probe: fields.Text | None = None


class Captures(Table):
    files: fields.Text | None = None
    trigger: fields.Text = "CH1"
    probe: fields.Text = "CH2"
    window: Annotated[float, fields.Quantity("a time", "s", 1e-9, 1e-4)] = 100e-9
    sample_rate: Annotated[float, fields.Quantity("a rate", "Hz", 1.0, 1e13)] | None = None


class Capture(Table):
    phase: fields.Text
    capacitor: fields.Text
    file: fields.Text
    trigger: fields.Text | None = None
    probe: fields.Text | None = None


class Survey(Table):
    name: fields.Text = ""
    description: fields.Text = ""
    probe: dict[str, Probe]
    phase: tuple[Spot, ...]
    capacitor: tuple[Capacitor, ...]
    captures: Captures = Captures()
    capture: tuple[Capture, ...] = ()

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        known = {
            "phase": [p.name for p in self.phase],
            "capacitor": [c.name for c in self.capacitor],
        }
        for key, names in known.items():
            if not names or max(Counter(names).values()) > 1:
                raise ConflictError(
                    f"{key} needs one or more entries, each with a name of its own."
                )
            for index, capture in enumerate(self.capture):
                if (name := getattr(capture, key)) not in names:
                    raise ConflictError(
                        f"capture.{index}.{key} is {as_written(name)}. {suggest(name, names)}"
                    )
        for index, capacitor in enumerate(self.capacitor):
            if (name := self.probe_of(capacitor)) not in self.probe:
                problem = f"is {as_written(name)}" if capacitor.probe else "is missing"
                raise ConflictError(
                    f"capacitor.{index}.probe {problem}. {suggest(name, self.probe)}"
                )
            for phase in known["phase"]:
                if not self.capture_of(phase, capacitor.name)[0]:
                    raise ConflictError(
                        f"there is no [[capture]] of {phase} at {capacitor.name}. "
                        "Add it, or name all "
                        'files at once, as in captures.files = "{phase}_{capacitor}.csv".'
                    )
        return self

    def probe_of(self, capacitor: Capacitor) -> str:
        return capacitor.probe or (next(iter(self.probe)) if len(self.probe) == 1 else "")

    def capture_of(self, phase: str, capacitor: str) -> tuple[str, str, str]:
        """Return the file, its trigger channel and its probe channel."""
        usual = self.captures
        for own in self.capture:
            if (own.phase, own.capacitor) == (phase, capacitor):
                return own.file, own.trigger or usual.trigger, own.probe or usual.probe
        file = (usual.files or "").replace("{phase}", phase).replace("{capacitor}", capacitor)
        return file, usual.trigger, usual.probe
