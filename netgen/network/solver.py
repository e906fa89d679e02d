"""The solver: S matrices joined at nodes, reduced to the waves that are asked for.

Each wave is a weighted sum of others, and they are substituted away one at a time. Whatever has
been joined so far is a passive network in 50 ohm, so no pivot needs choosing, and no digits are
lost to a short, an open or a half-wave line. What no variant changes goes first, and so is done
once for all.
"""

import heapq
import math
import operator
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from netgen.arrays import Complex
from netgen.columns import Column
from netgen.network.matrices import Entries, stacked
from netgen.network.tape import Slot, Tape, listed

# Below any rounding. It keeps the pivot of a resonance that nothing drives or loads from being 0.
_ONE = 1 + 1e-18j
# From this many products in one substitution, LAPACK takes a whole group of waves at once.
_DENSE = 100
_MOST_PINS_AT_A_NODE = 4
_CACHED_VALUES, _WORTH_PIECES, _MOST_REPEATED = 12_000, 16, 8
_FEW, _MANY, _SPARSE = 3, 40, 4

_FOLDED = (0.0, 1.0)
_FIXED = frozenset[str]()

Rows = dict[int, dict[int, Any]]
Kind = float | frozenset[str]  # an entry's value if that is folded, or else the keys that vary it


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
    values, pattern = [], []
    for entries, nodes in blocks:
        own = [[_kind_of(x) for x in row] for row in entries]
        values += [x for row in entries for x in row if type(x) is not float or x not in _FOLDED]
        pattern.append((tuple(map(tuple, own)), nodes))
    found = iter(_played(_recorded(tuple(pattern), tuple(inputs), tuple(outputs)), values))
    return [[next(found) for _ in inputs] for _ in outputs]


def _played(tape: Tape, values: Sequence[Any]) -> list[Any]:
    """Where much of the work is each variant's own, a few at a time fit the processor's cache."""
    columns = [x for x in values if isinstance(x, Column)]
    if not columns or any(x.ndim != 1 or len(x.data) != x.batch.size for x in columns):
        return tape.play(values)
    work = tape.work_on([isinstance(x, Column) for x in values])
    if work < _WORTH_PIECES or len(tape.steps) > _MOST_REPEATED * work:
        return tape.play(values)
    batch, keys = columns[0].batch, _FIXED.union(*(x.keys for x in columns))
    size = max(1, _CACHED_VALUES // len(columns[0]))
    pieces = [
        tape.play([x.data[start : start + size] if isinstance(x, Column) else x for x in values])
        for start in range(0, batch.size, size)
    ]
    return [
        Column(batch, keys, np.concatenate(own)) if np.ndim(own[0]) > 1 else own[0]
        for own in zip(*pieces, strict=True)
    ]


def _kind_of(entry: Any) -> Kind:
    if type(entry) is float and entry in _FOLDED:
        return entry
    return entry.keys if isinstance(entry, Column) else _FIXED


@lru_cache(maxsize=64)
def _recorded(
    pattern: tuple[tuple[tuple[tuple[Kind, ...], ...], tuple[Hashable, ...]], ...],
    inputs: tuple[Hashable, ...],
    outputs: tuple[Hashable, ...],
) -> Tape:
    """The order of the work depends only on the wiring, and on which keys vary which entries."""
    keys: dict[Slot, frozenset[str]] = {}

    def entry(kind: Kind) -> Any:
        if isinstance(kind, float):
            return kind
        keys[slot := Slot()] = kind
        return slot

    blocks = [Block([[entry(x) for x in row] for row in rows], nodes) for rows, nodes in pattern]
    # Taking all that is fixed first couples each varying part to every other. With many of those,
    # it is better to stop while the rest is sparse.
    varying = [slot for slot, own in keys.items() if own]
    bounds = [math.inf] * (len(varying) <= _MANY) + [_SPARSE] * (len(varying) > _FEW)
    tapes = [_eliminated(blocks, keys, inputs, outputs, bound) for bound in bounds]
    return min(tapes, key=lambda tape: tape.work_on([bool(own) for own in keys.values()]))


def _eliminated(
    blocks: Sequence[Block],
    keys: Mapping[Slot, frozenset[str]],
    inputs: Sequence[Hashable],
    outputs: Sequence[Hashable],
    bound: float,
) -> Tape:
    rows, incident, leaving = _equations(blocks, {*inputs, *outputs})
    wanted = {-1 - k: {leaving[node]: 1.0} for k, node in enumerate(outputs)}
    given = [incident[node] for node in inputs]
    rows |= {wave: {} for wave in sorted(incident.values()) if wave not in given}
    ranks = _ranks(rows, keys)
    rows |= wanted
    for group, users in _schedule({wave: set(row) for wave, row in rows.items()}, ranks, bound):
        if len(group) == 1:
            _substitute(rows, group[0], users)
        else:
            _substitute_together(rows, group, users)
    return Tape.of(list(keys), [rows[wave].get(x, 0.0) for wave in wanted for x in given])


def _ranks(rows: Rows, keys: Mapping[Slot, frozenset[str]]) -> dict[int, int]:
    """Return each wave's turn: first what no key changes, and last what the most keys do."""
    touched = dict.fromkeys(rows, _FIXED)
    for wave, row in rows.items():
        for other, weight in row.items():
            for either in {wave, other} & touched.keys():
                touched[either] |= keys.get(weight, _FIXED)
    counts = Counter(touched.values())
    turns = sorted(counts, key=lambda own: (len(own), -counts[own], sorted(own)))
    return {wave: turns.index(own) for wave, own in touched.items()}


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


def _schedule(
    rows: dict[int, set[int]], rank: Mapping[int, int], bound: float
) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Return the groups of waves in order, each with the rows that hold it then.

    With a finite `bound`, only fixed waves go first, and only those that take no more products.
    """
    users: dict[int, set[int]] = {}
    for wave, row in rows.items():
        for other in row:
            users.setdefault(other, set()).add(wave)

    def cost(wave: int) -> tuple[int, int, int]:
        """The products that it takes, and the entries that it adds for later ones."""
        row, fed = rows[wave] - {wave}, users.get(wave, set()) - {wave}
        products = len(row) * len(fed)
        added = sum(len(row - rows[x]) for x in fed) if products < _DENSE else products
        turn = rank[wave] if bound == math.inf else int(rank[wave] > 0 or products > bound)
        return turn, products + 4 * (added - len(row) - len(fed)), wave

    steps, queue = [], sorted(map(cost, rank))
    while queue:
        if (wave := (entry := heapq.heappop(queue))[2]) not in rows:
            continue
        if (now := cost(wave)) > entry:
            heapq.heappush(queue, now)
            continue
        group = {wave}
        if len(rows[wave]) * len(users.get(wave, ())) >= _DENSE:
            group |= {
                x for x in rows[wave] & users[wave] if rank[x] == rank[wave] or bound < math.inf
            }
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
    if (loop := row.pop(wave, None)) is not None:
        gain = 1 / (_ONE - loop)
        if len(shares) < len(row):
            shares = [gain * share for share in shares]
        else:
            row = {other: gain * weight for other, weight in row.items()}
    for user, share in zip(users, shares, strict=True):
        for other, weight in row.items():
            _add(rows[user], other, share * weight)


def _substitute_together(rows: Rows, group: Sequence[int], users: Sequence[int]) -> None:
    own = [rows.pop(wave) for wave in group]
    others = sorted(set().union(*own) - set(group))
    shares = _matrix([[rows[user].pop(wave, 0.0) for wave in group] for user in users])
    loops, fed = (
        _matrix([[row.get(x, 0.0) for x in waves] for row in own]) for waves in (group, others)
    )
    terms = Slot(operator.matmul, shares, Slot(_closed, loops, fed))
    for (i, user), (j, other) in product(enumerate(users), enumerate(others)):
        _add(rows[user], other, Slot(operator.getitem, terms, (..., i, j)))


def _matrix(entries: Entries) -> Slot:
    return Slot(_stacked, listed([listed(row) for row in entries]), None)


def _stacked(entries: Entries, _: None) -> Complex:
    return stacked(entries)


def _closed(loops: Complex, fed: Complex) -> Any:
    return np.linalg.solve(_ONE * np.eye(loops.shape[-1]) - loops, fed)


def _add(row: dict[int, Any], wave: int, term: Any) -> None:
    row[wave] = row[wave] + term if wave in row else term
