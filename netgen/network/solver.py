"""The solver: S matrices joined at nodes, reduced to the waves that are asked for.

Each wave is a weighted sum of others, and they are substituted away one at a time. Whatever has
been joined so far is a passive network in 50 ohm, so no pivot needs choosing, and no digits are
lost to a short, an open or a half-wave line. What no variant changes goes first, and so is done
once for all.
"""

import heapq
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.columns import Column
from netgen.network.matrices import Entries, entries_of, stacked

# Below any rounding. It keeps the pivot of a resonance that nothing drives or loads from being 0.
_ONE = 1 + 1e-18j
# From this many products in one substitution, LAPACK takes a whole group of waves at once.
_DENSE = 100
_MOST_PINS_AT_A_NODE = 4

Rows = dict[int, dict[int, Any]]


class Block(NamedTuple):
    """Each port lies between a node and the ground. Further rows are waves inside the block."""

    entries: Entries
    nodes: tuple[Hashable, ...]


def solve(
    blocks: Sequence[Block], inputs: Sequence[Hashable], outputs: Sequence[Hashable]
) -> Entries:
    """Return the wave that leaves at each output for a unit wave into each input.

    Each of those is a node with a single port on it.
    """
    rows, incident, leaving = _equations(blocks, {*inputs, *outputs})
    wanted = {-1 - k: {leaving[node]: 1.0} for k, node in enumerate(outputs)}
    given = [incident[node] for node in inputs]
    rows |= {wave: {} for wave in incident.values() if wave not in given}
    ranks = _ranks(rows)
    rows |= wanted
    pattern = tuple((wave, *row) for wave, row in rows.items())
    for group, users in _schedule(pattern, ranks):
        if not users:
            for wave in group:
                del rows[wave]
        elif len(group) == 1:
            _substitute(rows, group[0], users)
        else:
            _substitute_together(rows, group, users)
    return [[rows[wave].get(source, 0.0) for source in given] for wave in wanted]


def _ranks(rows: Rows) -> tuple[int, ...]:
    """Return each wave's turn: first what no key changes, and last what the most keys do."""
    keys = dict.fromkeys(rows, frozenset[str]())
    for wave, row in rows.items():
        for other, weight in row.items():
            if isinstance(weight, Column):
                for either in {wave, other} & keys.keys():
                    keys[either] |= weight.keys
    counts = Counter(keys.values())
    turns = sorted(counts, key=lambda own: (len(own), -counts[own], sorted(own)))
    return tuple(map(turns.index, keys.values()))


def _equations(
    blocks: Sequence[Block], outer: set[Hashable]
) -> tuple[Rows, dict[Hashable, int], dict[Hashable, int]]:
    """Number the waves. Also return the incident and the leaving one at each outer node."""
    rows: Rows = {}
    pins: dict[Hashable, list[tuple[int, int]]] = {}
    count = 0
    for entries, nodes in blocks:
        ports, size = len(nodes), len(entries)
        leaving = range(count, count + size)
        entering = [*range(count + size, count + size + ports), *leaving[ports:]]
        count += size + ports
        for wave, row in zip(leaving, entries, strict=True):
            pairs = zip(entering, row, strict=True)
            rows[wave] = {other: x for other, x in pairs if type(x) is not float or x}
        for node, into, out in zip(nodes, entering, leaving, strict=False):
            pins.setdefault(node, []).append((into, out))
    for node, own in pins.items():
        while len(own) > _MOST_PINS_AT_A_NODE:  # a row of small junctions keeps the work linear
            _join(rows, [own.pop(), own.pop(), (count, count + 1)])
            own.append((count + 1, count))
            count += 2
        if node not in outer:
            _join(rows, own)
    return rows, {x: pins[x][0][0] for x in outer}, {x: pins[x][0][1] for x in outer}


def _join(rows: Rows, pins: Sequence[tuple[int, int]]) -> None:
    share = 2 / len(pins)
    for into, own in pins:
        rows[into] = {out: share - (out == own) for _, out in pins if out != own or share != 1}


@lru_cache(maxsize=64)
def _schedule(
    pattern: tuple[tuple[int, ...], ...], ranks: tuple[int, ...]
) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Return the groups of waves in order, each with the rows that hold it then.

    The outputs' rows come last, and have no rank.
    """
    rows = {wave: set(row) for wave, *row in pattern}
    rank = dict(zip(rows, ranks, strict=False))
    users: dict[int, set[int]] = {}
    for wave, row in rows.items():
        for other in row:
            users.setdefault(other, set()).add(wave)

    def cost(wave: int) -> tuple[int, int, int]:
        return rank[wave], len(rows[wave] - {wave}) * len(users.get(wave, set()) - {wave}), wave

    steps, queue = [], sorted(map(cost, rank))
    while queue:
        if (entry := heapq.heappop(queue))[2] not in rows or entry != cost(wave := entry[2]):
            continue
        group = {wave}
        if entry[1] >= _DENSE:
            group |= {x for x in rows[wave] & users[wave] if rank[x] == rank[wave]}
        feeding = set().union(*(rows.pop(x) for x in group)) - group
        fed = set().union(*(users.pop(x, ()) for x in group)) - group
        for other in feeding:
            users[other] = users[other] - group | fed
        for other in fed:
            rows[other] = rows[other] - group | feeding
        for other in (feeding | fed) & rank.keys():
            heapq.heappush(queue, cost(other))
        steps.append((tuple(sorted(group)), tuple(sorted(fed))))
    return steps


def _substitute(rows: Rows, wave: int, users: Sequence[int]) -> None:
    row = rows.pop(wave)
    shares = [rows[user].pop(wave) for user in users]
    if (loop := row.pop(wave, None)) is not None and row:
        gain = 1 / (_ONE - loop)
        if len(shares) < len(row):
            shares = [_times(gain, share) for share in shares]
        else:
            row = {other: _times(gain, weight) for other, weight in row.items()}
    for user, share in zip(users, shares, strict=True):
        target = rows[user]
        for other, weight in row.items():
            term = _times(share, weight)
            target[other] = target[other] + term if other in target else term


def _times(one: Any, other: Any) -> Any:
    if type(one) is float and one == 1:
        return other
    return one if type(other) is float and other == 1 else one * other


def _substitute_together(rows: Rows, group: Sequence[int], users: Sequence[int]) -> None:
    own = [rows.pop(wave) for wave in group]
    others = sorted(set().union(*own) - set(group))
    shares = stacked([[rows[user].pop(wave, 0.0) for wave in group] for user in users])
    if not others:
        return
    loops, fed = (
        stacked([[row.get(x, 0.0) for x in waves] for row in own]) for waves in (group, others)
    )
    terms = shares @ np.linalg.solve(_ONE * np.eye(len(group)) - loops, fed)
    for user, row in zip(users, entries_of(terms), strict=True):
        target = rows[user]
        for other, term in zip(others, row, strict=True):
            target[other] = target[other] + term if other in target else term
