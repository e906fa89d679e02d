"""Wires side by side: one chain matrix of them all, solved for three ways of driving them."""

import numpy as np

from netgen.physics import bundle
from netgen.physics.multiconductor import Wires
from oracles import algebra
from oracles.algebra import PORT, side_by_side, wires_line


def coupled_wires(design, source, f):
    count, shapes = len(design.wire), [wire.shape for wire in design.wire]
    metals = [wire.metal for wire in design.wire]
    whole = cable(f, shapes, metals, design.line.length, design.ferrite, design, source)
    if length := design.line.lead_length:
        alone = (Wires.above_plane([wire.shape], [wire.metal]) for wire in design.wire)
        first, *others = (wires_line(f, wire, length) for wire in alone)
        whole = side_by_side([None, *others]) @ whole @ side_by_side([first, *[None] * len(others)])

    def driven(near, far, sources):
        """Return the voltages and the currents from near to far, at both ends; a wire to a row."""
        (v, i), (far_v, far_i) = (np.transpose(x, (1, 2, 0)) for x in (near, far))
        # One column for each wire's own amplitude at the far end.
        at_near = whole[:, :, :count] * far_v[:, None] + whole[:, :, count:] * far_i[:, None]
        system = i[:, :, None] * at_near[:, :count] + v[:, :, None] * at_near[:, count:]
        amounts = np.linalg.solve(system, (i * sources)[:, :, None])
        at_near, amounts = (at_near @ amounts)[:, :, 0].T, amounts[:, :, 0]
        return at_near[:count], at_near[count:], (amounts * far_v).T, (amounts * far_i).T

    near = [algebra.ratio(f, wire.near_load) for wire in design.wire]
    far = [algebra.ratio(f, wire.far_load) for wire in design.wire]
    unit, found = np.eye(count), {}
    v, i, far_v, far_i = driven(near, far, unit[0])
    for k, wire in enumerate(design.wire):
        found[f"near{k + 1}"] = -i[k] if wire.near_load.is_short else v[k]
        found[f"far{k + 1}"] = far_i[k] if wire.far_load.is_short else far_v[k]
    v, i, far_v, _ = driven(near, far, (unit[0] - unit[1]) / 2)
    found["z_differential"] = 2 * (v[0] - v[1]) / (i[0] - i[1])
    found["mode_conversion"] = (far_v[0] + far_v[1]) / 2
    found["z_common"] = 1 / driven([(0 * f, f**0)] * count, far, np.ones(count))[1].sum(axis=0)

    voltage, current = whole[:, :count], whole[:, count:] * PORT
    far_voltage, far_current = np.eye(count, 2 * count), np.eye(count, 2 * count, count) * PORT
    incident, leaving = (
        np.concatenate(np.broadcast_arrays(voltage + k * current, far_voltage - k * far_current), 1)
        for k in (1, -1)
    )
    return found | {"network": np.linalg.solve(incident.mT, leaving.mT).mT}


def cable(f, shapes, metals, length, ferrite, design, source):
    wires, middle = Wires.above_plane(shapes, metals), bundle.enclosing_centre(shapes).imag
    cores = [
        (
            x.position,
            x.length,
            wires.through(algebra.core_of(x, design, source), x.height or middle),
        )
        for x in ferrite
    ]
    return algebra.cascade([wires_line(f, *x) for x in algebra.stretches(length, wires, cores)])
