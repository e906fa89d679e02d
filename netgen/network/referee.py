"""The same blocks as the solver's, joined by scikit-rf. A check holds ngspice against this."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netgen.arrays import Complex
from netgen.network.matrices import Entries, entries_of, from_scattering, stacked
from netgen.network.solver import Block

# `skrf.Circuit` solves for all its ports at once, so it gets a few blocks at a time. That also
# keeps the digits of a wave that has passed a deep filter.
_NEW_PORTS_AT_ONCE = 10
_VALUES_AT_ONCE = 4_000_000


class _Piece(NamedTuple):
    """`read` has the wave that leaves at each of its `outputs`, for a wave into each port."""

    s: Complex
    nodes: tuple[Hashable, ...]
    read: Complex
    outputs: tuple[Hashable, ...]


def solve(
    blocks: Sequence[Block], inputs: Sequence[Hashable], outputs: Sequence[Hashable]
) -> Entries:
    """As `solver.solve`."""
    left = Counter(node for block in blocks for node in block.nodes)
    left.update(set(inputs))
    pending: list[_Piece] = []
    added = 0
    for entries, nodes in _neighbours_first(blocks):
        # Nothing enters where a wave is only read, so those ports stay out of the circuits.
        s, read = stacked(entries), [k for k, node in enumerate(nodes) if node in outputs]
        kept = [k for k, node in enumerate(nodes) if k not in read or node in inputs]
        joined, own = (tuple(nodes[k] for k in rows) for rows in (kept, read))
        pending.append(_Piece(s[..., kept, :][..., kept], joined, s[..., read, :][..., kept], own))
        left.subtract(nodes)
        if (added := added + len(kept)) >= _NEW_PORTS_AT_ONCE:
            pending, added = [_joined(pending, left)], 0
    whole = _joined(pending, left) if added or len(pending) > 1 else pending[0]
    rows = [whole.outputs.index(node) for node in outputs]
    return entries_of(whole.read[:, rows][:, :, [whole.nodes.index(node) for node in inputs]])


def _neighbours_first(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield next the block that opens the fewest new nodes, so that few are open at a time."""
    at: dict[Hashable, set[int]] = {}
    for index, block in enumerate(blocks):
        for node in block.nodes:
            at.setdefault(node, set()).add(index)
    waiting, near, seen = set(range(len(blocks))), set[int](), set[Hashable]()
    while waiting:
        index = min(near or waiting, key=lambda k: (len(set(blocks[k].nodes) - seen), k))
        waiting.remove(index)
        seen.update(blocks[index].nodes)
        near = near.union(*(at[node] for node in blocks[index].nodes)) & waiting
        yield blocks[index]


def _joined(pieces: Sequence[_Piece], left: Counter[Hashable]) -> _Piece:
    """Return them as one, with a port on each node that something else is still to meet."""
    points = max(len(x.s) if x.s.ndim > 2 else 1 for x in pieces)
    outer = tuple(dict.fromkeys(node for x in pieces for node in x.nodes if left[node]))
    sizes = [len(x.nodes) for x in pieces]
    parts = 1 + points * (len(outer) + sum(sizes)) ** 2 // _VALUES_AT_ONCE
    whole = [(np.broadcast_to(x.s, (points, *x.s.shape[-2:])), x.nodes) for x in pieces]
    waves = np.concatenate(
        [
            _circuit([(s[rows], nodes) for s, nodes in whole], outer)
            for rows in np.array_split(np.arange(points), parts)
        ]
    )
    *entering, leaving = np.split(waves, np.cumsum(sizes), axis=1)
    read = np.concatenate([x.read @ own for x, own in zip(pieces, entering, strict=True)], axis=1)
    return _Piece(leaving, outer, read, tuple(node for x in pieces for node in x.outputs))


def _circuit(
    pieces: Sequence[tuple[Complex, tuple[Hashable, ...]]], outer: Sequence[Hashable]
) -> Complex:
    """Return the waves into each piece's ports and then out of the outer ones, by outer port."""
    from skrf.circuit import Circuit

    index = np.arange(1.0, len(pieces[0][0]) + 1)  # the joining does not depend on frequency
    ports = [(k, port) for k, (_, nodes) in enumerate(pieces) for port in range(len(nodes))]
    if not outer:
        return np.zeros((len(index), len(ports), 0), complex)
    networks = {k: from_scattering(index, s, f"block{k}") for k, (s, x) in enumerate(pieces) if x}
    band, ends = next(iter(networks.values())).frequency, [(-1 - k, 0) for k in range(len(outer))]
    networks |= {k: Circuit.Port(band, f"port{-k}") for k, _ in ends}
    joints = {node: [end] for node, end in zip(outer, ends, strict=True)}
    for k, port in ports:
        joints.setdefault(pieces[k][1][port], []).append((k, port))
    circuit = Circuit([[(networks[k], port) for k, port in own] for own in joints.values()])
    try:
        waves = circuit.s
    except np.linalg.LinAlgError:  # of a resonance that nothing drives or loads
        waves = np.linalg.pinv(circuit.X - circuit.C)
    order = {port: k for k, port in enumerate(port for own in joints.values() for port in own)}
    return np.asarray(waves[:, [order[x] for x in (*ports, *ends)]][:, :, [order[x] for x in ends]])
