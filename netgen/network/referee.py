"""The same blocks as the solver's, joined by scikit-rf. A check holds ngspice against this."""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from netgen.arrays import Complex
from netgen.network.matrices import Entries, entries_of, from_scattering, stacked
from netgen.network.solver import Block

# `skrf.Circuit` solves for all its ports at once, so it gets a few blocks at a time. That also
# keeps the digits of a wave that has passed a deep filter.
_NEW_PORTS_AT_ONCE = 10
_VALUES_AT_ONCE = 4_000_000

Joined = tuple[Complex, tuple[Hashable, ...]]


def solve(
    blocks: Sequence[Block], inputs: Sequence[Hashable], outputs: Sequence[Hashable]
) -> Entries:
    """As `solver.solve`."""
    left = Counter(node for block in blocks for node in block.nodes)
    left.update({*inputs, *outputs})
    pending: list[Joined] = []
    added = 0
    for entries, nodes in _neighbours_first(blocks):
        pending.append((stacked(entries), nodes))
        left.subtract(nodes)
        if (added := added + len(nodes)) >= _NEW_PORTS_AT_ONCE:
            pending, added = [_joined(pending, left)], 0
    s, nodes = _joined(pending, left) if added else pending[0]
    rows, columns = ([nodes.index(node) for node in each] for each in (outputs, inputs))
    return entries_of(s[:, rows][:, :, columns])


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


def _joined(pieces: Sequence[Joined], left: Counter[Hashable]) -> Joined:
    """Return them as one block, with a port on each node that something else is still to meet."""
    points = max(len(s) if s.ndim > 2 else 1 for s, _ in pieces)
    outer = tuple(dict.fromkeys(node for _, nodes in pieces for node in nodes if left[node]))
    size = len(outer) + sum(len(nodes) for _, nodes in pieces)
    shares = np.array_split(np.arange(points), 1 + points * size**2 // _VALUES_AT_ONCE)
    whole = [(np.broadcast_to(s, (points, *s.shape[-2:])), nodes) for s, nodes in pieces]
    return np.concatenate(
        [_circuit([(s[rows], x) for s, x in whole], outer) for rows in shares]
    ), outer


def _circuit(pieces: Sequence[Joined], outer: Sequence[Hashable]) -> Complex:
    from skrf.circuit import Circuit

    index = np.arange(1.0, len(pieces[0][0]) + 1)  # the joining does not depend on frequency
    if not outer:
        return np.zeros((len(index), 0, 0), complex)
    networks = [(from_scattering(index, s, f"block{k}"), x) for k, (s, x) in enumerate(pieces) if x]
    band = networks[0][0].frequency
    joints = {node: [(Circuit.Port(band, f"port{k}"), 0)] for k, node in enumerate(outer)}
    for network, nodes in networks:
        for port, node in enumerate(nodes):
            joints.setdefault(node, []).append((network, port))
    with warnings.catch_warnings(action="ignore"):  # of a resonance that nothing drives or loads
        return np.asarray(Circuit(list(joints.values())).s_external)
