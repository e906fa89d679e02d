"""The example's tube as one would sweep it without netgen: a loop over scikit-rf's media."""

import numpy as np
import skrf
from support import load

from netgen.physics.cross_sections import WireOverPlane

METRICS = ["min:z_in", "max:z_in", "min:s21"]


def swept(positions, loads, renormalized=False):
    """Return a row of the metrics for each variant. Only the values per metre are netgen's.

    `renormalized` puts each line into 50 ohm, as is usual. scikit-rf does that through a Z matrix,
    which costs a short line eight digits.
    """
    circuit = load("ferrite_on_tube")._circuit
    band = skrf.Frequency.from_f(np.geomspace(1e5, 1e9, 401), "Hz")
    section = WireOverPlane(2.16e-3, 23e-3, 1.5e7)

    def medium(own):
        z, y = own.impedance(band.f), own.admittance(band.f)
        values = {"R": z.real, "L": z.imag / band.w, "G": y.real, "C": y.imag / band.w}
        return skrf.media.DistributedCircuit(band, z0_port=50 if renormalized else None, **values)

    air, core = medium(section.bare), medium(section.through(circuit.ferrites.cores["ferrite.0"]))
    ports = skrf.media.DefinedGammaZ0(band, z0=50)
    waves = {"s_def": "power" if renormalized else "traveling"}
    end, inside = ports.shunt_capacitor(1.5e-12, **waves), core.line(0.013, "m", **waves)
    rows = []
    for position in positions:
        for ohms in loads:
            near, far = (air.line(x, "m", **waves) for x in (position, 0.287 - position))
            whole = end**near**inside**far**end
            z_in = np.abs((whole ** ports.load((ohms - 50) / (ohms + 50), **waves)).z[:, 0, 0])
            rows.append((z_in.min(), z_in.max(), whole.s_db[:, 1, 0].min()))
    return np.array(rows)
