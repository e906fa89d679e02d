"""The `[model]` table."""

from collections.abc import Iterator
from typing import Annotated

from netgen.files.fields import Count, Quantity, Switch
from netgen.files.schema import Table
from netgen.signals.compare import sweep_tolerances
from netgen.units import format_percent

LOOSEST, ROOMY = 0.3, 20_000


Tolerance = Annotated[float, Quantity("a fraction", "", 1e-6, LOOSEST)]


class Accuracy(Table):
    tolerance: Tolerance = 0.005
    """The model's largest error. Above 1.1 % it widens the check's limits, with a warning."""
    max_elements: Annotated[int, Count(3, 300_000)] = ROOMY
    """The most elements to spend on lines."""
    delay_elements: Annotated[bool, Switch()] = True
    """Whether lines may use delay elements, where the dialect has them and they save elements."""

    def warnings(self) -> Iterator[str]:
        decibels, degrees = sweep_tolerances(self.tolerance)
        if (decibels, degrees) != sweep_tolerances():
            yield (
                f"model.tolerance is {format_percent(self.tolerance)}, so the curves are held to "
                f"only {decibels:.2g} dB and {degrees:.2g} deg."
            )


class OnePercent(Accuracy):
    """For kinds whose size grows steeply with their accuracy. It is still within 0.1 dB."""

    tolerance: Tolerance = 0.01
