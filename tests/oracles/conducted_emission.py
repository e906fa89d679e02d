"""From a converter's two noise sources, along two wires, to the ports of the LISNs."""

import numpy as np

from netgen.catalogue.lisns import LISNS
from netgen.physics import bundle
from oracles import algebra
from oracles.algebra import PORT, TRACE, laplace, parallel, rlc
from oracles.chain import is_shunt, stage_matrix
from oracles.coupled_wires import cable

_PLUS, _MINUS, _SWITCH, _SECONDARY, _GROUND = range(5)


def conducted_emission(design, source, f):
    h = _transfers(design, source, f)
    return {"h_switch": h[:, 0, 0], "z_drawn": h[:, 0, 1], "network": _network(design, source, f)}


def port_spectra(design, source, f, switch, drawn):
    """For these harmonics of the switch node's voltage, and of the current that is drawn."""
    h = _transfers(design, source, f)
    plus, minus = h[:, :, 0].T * switch + h[:, :, 1].T * drawn
    return {
        "v_positive": plus,
        "v_negative": minus,
        "v_common": (plus + minus) / 2,
        "v_differential": (plus - minus) / 2,
    }


def lisn_impedance(lisn, f):
    """From the line to the ground, with the receiver on its port."""
    back = rlc(f, lisn.damping, 0.0, lisn.capacitance)
    if lisn.has_stiff_supply:
        back = back * rlc(f, 0.0, lisn.feed) / (back + rlc(f, 0.0, lisn.feed))
    return parallel(back + rlc(f, 0.0, lisn.inductance), rlc(f, PORT, 0.0, lisn.coupling))


def _transfers(design, source, f):
    """Return [f, port, source]: its voltage for 1 V at the switch, and for 1 A drawn."""
    lisn, y = LISNS[design.lisn], _stray_admittance(design, f)
    # The currents are summed at plus, and then over all pins. That second sum lacks the input
    # capacitor, whose admittance would round the strays' away.
    sums, across = np.array([[1.0, 0, 0], [1, 1, 1]]), _input_admittance(design, f)
    driven = np.stack(np.broadcast_arrays(-y[:, :, _SWITCH] @ sums.T, [-1.0, 0.0]), axis=-1)
    # The converter's voltages and currents, for a volt on each LISN.
    seen = np.kron(np.stack([f**0, 1 / lisn_impedance(lisn, f)], axis=1)[:, :, None], np.eye(2))
    for stage in _stages(design, source, f)[::-1]:
        seen = stage @ seen
    # The switch rides on the minus pin.
    system = sums @ y @ seen[:, [_PLUS, _MINUS, _MINUS]] + sums[:, :2] @ seen[:, 2:]
    system[:, 0] += across[:, None] * (seen[:, _PLUS] - seen[:, _MINUS])
    lines = np.linalg.solve(system, driven)
    return lines * (PORT / rlc(f, PORT, 0.0, lisn.coupling))[:, None, None]


def _network(design, source, f):
    # Each column is one state of the five ports. At first the far ends are at plus and minus.
    voltage, current = np.zeros((2, len(f), 5, 5), complex)
    voltage[:, :, :3] = np.eye(3)[[_PLUS, _MINUS, _SWITCH, _PLUS, _MINUS]]
    current[:, :3, :3] = _stray_admittance(design, f)
    current[:, :2, :2] += _input_admittance(design, f)[:, None, None] * (2 * np.eye(2) - 1)
    current[:, :, 3:] = [[1, 0], [0, 1], [0, 0], [-1, 0], [0, -1]]
    for stage in [*_stages(design, source, f), np.eye(4)]:
        far = np.linalg.solve(stage, np.concatenate([voltage[:, 3:], -current[:, 3:]], axis=1))
        voltage[:, 3:], current[:, 3:] = far[:, :2], -far[:, 2:]
        # One incident wave to a state, or a filter's loss would use up the digits.
        to_waves = np.linalg.inv(voltage + PORT * current)
        voltage, current = voltage @ to_waves, current @ to_waves
    return voltage - PORT * current


def _input_admittance(design, f):
    part = design.converter.input_capacitor
    return part.count / rlc(f, part.esr, part.esl, part.capacitance)


def _stray_admittance(design, f):
    """Of the pins plus, minus and switch."""
    stray, s = design.stray, laplace(f)
    half = design.flyback.transformer.interwinding_capacitance / 2 if design.flyback else 0.0

    def admittance(load):
        voltage, current = algebra.ratio(f, load)
        return current / (voltage + TRACE * load.is_short)

    def link(one, other):
        return np.eye(5)[one] - np.eye(5)[other]

    nodal = np.zeros((len(f), 5, 5), complex)
    for nodes, between in (
        (link(_MINUS, _GROUND), admittance(stray.ground)),
        (link(_SWITCH, _GROUND), s * stray.switch),
        (link(_SWITCH, _SECONDARY), s * half),
        (link(_PLUS, _SECONDARY), s * half),
        (link(_MINUS, _SECONDARY), admittance(stray.y_capacitor)),
        (link(_SECONDARY, _GROUND), admittance(stray.secondary) + s * 1e-30),
    ):
        nodal += between[:, None, None] * np.outer(nodes, nodes)
    inner = nodal[:, :3, _SECONDARY, None]
    return nodal[:, :3, :3] - inner * inner.mT / nodal[:, _SECONDARY, _SECONDARY, None, None]


def _stages(design, source, f):
    return [_on_both_wires(table, design, source, f) for table in design.stage]


def _on_both_wires(table, design, source, f):
    if table.type == "two_wire":
        cover = table.radius + table.insulation, table.permittivity if table.insulation else 1.0
        centres = (complex(side * table.spacing / 2, table.height) for side in (-1, 1))
        shapes = [bundle.Wire(centre, table.radius, *cover) for centre in centres]
        return cable(f, shapes, [table.metal] * 2, table.length, table.ferrite, design, source)
    usual = "both" if hasattr(table, "medium") else "across" if is_shunt(table) else "positive"
    own, path = stage_matrix(table, design, source, f), table.path or usual
    if path in ("positive", "negative", "both"):
        return algebra.side_by_side([None if path == x else own for x in ("negative", "positive")])
    whole = np.tile(np.eye(4, dtype=complex), (len(f), 1, 1))
    if path == "common":
        whole[:, :2, 2:] = own[:, :1, 1:]
    else:
        whole[:, 2:, :2] = own[:, 1:, :1] * (2 * np.eye(2) - 1)
    return whole
