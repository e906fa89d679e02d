"""A fitted part's loss, beside its magnitude."""

import numpy as np

from netgen.arrays import Complex, Real
from netgen.charts import Chart, Panel, Series
from netgen.synthesis.samples import Samples


def loss_chart(data: Samples, frequency: Real, simulated: Complex, at_data: Complex) -> Chart:
    """`simulated` is ngspice's impedance at `frequency`, and `at_data` at the data's points."""
    known, real, resolved = data.frequency, data.impedance.real, data.resolved
    faint = ~resolved & (real > 0) & data.has_phase
    curves = [
        Series("|Z| measured", known, data.size, "harmonics"),
        Series("|Z| in ngspice", frequency, np.abs(simulated), "model"),
        Series("R measured", known[resolved], real[resolved], "dots"),
        Series("R not resolved", known[faint], real[faint], "misses"),
        Series("R in ngspice", frequency, np.abs(simulated.real), "other"),
    ]
    errors = [
        Series("", known, 100 * (np.abs(at_data) / data.size - 1), "harmonics"),
        Series("", known[resolved], 100 * (at_data.real[resolved] / real[resolved] - 1), "dots"),
    ]
    panels = [
        Panel("ohm", [x for x in curves if len(x.x)], logarithmic=True),
        Panel("error, %", [x for x in errors if len(x.x)]),
    ]
    caption = (
        "The real part R is the loss. It is judged where it is ten times the data's own error."
    )
    return Chart("Magnitude and real part", panels, caption=caption)
