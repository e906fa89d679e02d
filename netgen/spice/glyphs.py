"""What a symbol looks like. Points are x + jy on the pins' grid, with y upwards."""

import math
from collections.abc import Callable, Sequence

import numpy as np

Stroke = Sequence[complex]


def box(corner: complex, opposite: complex) -> Stroke:
    (left, bottom), (right, top) = ((p.real, p.imag) for p in (corner, opposite))
    return [corner, complex(right, bottom), opposite, complex(left, top), corner]


def ring(centre: complex, radius: float, sides: int = 24) -> Stroke:
    return list(centre + radius * np.exp(1j * np.linspace(0, math.tau, sides + 1)))


def coil(start: complex, end: complex, turns: int = 4) -> Stroke:
    """Its humps lie to the left of the way from start to end."""
    hump = (1 - np.exp(-1j * np.linspace(0, math.pi, 9))) / 2
    return list(start + (end - start) * (np.arange(turns)[:, None] + hump).ravel() / turns)


def cable(rows: Sequence[float], floor: float) -> list[Stroke]:
    wires = [[complex(-3, y), complex(3, y)] for y in rows]
    hatches = [[complex(x, floor), complex(x - 0.4, floor - 0.4)] for x in (-2.4, -1.4, 1.8, 2.8)]
    return [*wires, [complex(-3, floor), complex(3, floor)], *hatches]


def cored_cable(rows: Sequence[float], floor: float) -> list[Stroke]:
    walls = ((max(rows) + 0.2, 0.5), (min(rows) - 0.2, -0.5))
    cut = [box(complex(-1, y), complex(1, y + thickness)) for y, thickness in walls]
    faces = [[complex(x, walls[0][0]), complex(x, walls[1][0])] for x in (-1, 1)]
    return [*cable(rows, floor), *cut, *faces]


def choke(rows: Sequence[float], floor: float) -> list[Stroke]:
    bars = [[complex(-2, y), complex(2, y)] for y in (0.8, 1.05)]
    return [[-3, *coil(-2, 2), 3], *bars]


def part(rows: Sequence[float], floor: float) -> list[Stroke]:
    letter = [-0.4 + 0.4j, 0.4 + 0.4j, -0.4 - 0.4j, 0.4 - 0.4j]
    return [[-3, -2], box(-2 - 0.75j, 2 + 0.75j), [2, 3], letter]


def transformer(rows: Sequence[float], floor: float) -> list[Stroke]:
    top, bottom = 1j * rows[0], 1j * rows[-1]
    primary = [top - 3, *coil(top - 1, bottom - 1), bottom - 3]
    secondary = [bottom + 3, *coil(bottom + 1, top + 1), top + 3]
    dots = [ring(top + x - 0.5j, 0.15, 8) for x in (-1.5, 1.5)]
    return [primary, secondary, *([top + x, bottom + x] for x in (-0.15, 0.15)), *dots]


def mosfet(rows: Sequence[float], floor: float) -> list[Stroke]:
    gate: list[Stroke] = [[-3, -0.5], [-0.5 + 0.7j, -0.5 - 0.7j]]
    channel = [[complex(-0.2, y + 0.22), complex(-0.2, y - 0.22)] for y in (-0.6, 0.0, 0.6)]
    drain, source = [-0.2 + 0.6j, 0.7 + 0.6j, 0.7 + 1j, 3 + 1j], [-0.2, 0.7, 0.7 - 1j, 3 - 1j]
    return [
        *gate,
        *channel,
        drain,
        source,
        [-0.2 - 0.6j, 0.7 - 0.6j],
        [0.2 + 0.15j, -0.2, 0.2 - 0.15j],
    ]


def diode(rows: Sequence[float], floor: float) -> list[Stroke]:
    arrow = [-0.6 + 0.6j, 0.6, -0.6 - 0.6j, -0.6 + 0.6j]
    return [[-3, -0.6], arrow, [0.6 + 0.6j, 0.6 - 0.6j], [0.6, 3]]


def _filter() -> list[Stroke]:
    plates = [[complex(0.4, y), complex(1.4, y)] for y in (-0.2, -0.45)]
    top = [-1.6 + 0.6j, *coil(-1.3 + 0.6j, 0.4 + 0.6j, 3), 1.6 + 0.6j]
    return [
        top,
        [0.9 + 0.6j, 0.9 - 0.2j],
        *plates,
        [0.9 - 0.45j, 0.9 - 1.1j],
        [-1.6 - 1.1j, 1.6 - 1.1j],
    ]


def _network() -> list[Stroke]:
    blocks = [box(x - 0.5 - 0.3j, x + 0.5 + 0.3j) for x in (-0.9 + 0.8j, 0.9 + 0.8j)]
    wires = [[-0.4 + 0.8j, 0.4 + 0.8j], [0.8j, 0.3j], [-0.7j, -1.1j], [-1.4 - 1.1j, 1.4 - 1.1j]]
    return [*blocks, box(-0.3 - 0.7j, 0.3 + 0.3j), *wires]


def _ringing() -> list[Stroke]:
    time = np.linspace(0, 2.6, 53)
    swing = 0.2 - 1.2 * np.exp(-1.1 * time) * np.cos(8 * time)
    return [[-1.6 - 1j, *(time - 1 + 1j * swing)]]


def _table_and_rod() -> list[Stroke]:
    wall = [-1.6 + 1.2j, -1.6 - 1.1j, 1.6 - 1.1j]
    return [wall, [-1.6 - 0.4j, 1.4 - 0.4j], box(-0.8 - 0.4j, -0.3 - 0.1j), [1 - 0.4j, 1 + 1.1j]]


# These are the part itself, between x = -3 and 3. They take the pins' rows and the floor's height.
OPEN: dict[str, Callable[[Sequence[float], float], list[Stroke]]] = {
    draw.__name__: draw for draw in (cable, cored_cable, choke, part, transformer, mosfet, diode)
}
# These stand in a frame.
FRAMED: dict[str, Callable[[], list[Stroke]]] = {
    "box": list,
    "network": _network,
    "filter": _filter,
    "lisn": _filter,
    "ringing": _ringing,
    "plane": _ringing,
    "chamber": _table_and_rod,
    "loops": lambda: [ring(0, 1.2), ring(0, 0.45)],
}
# With these, only the first pin is on the left. The others have half of their pins there.
FED_ONCE = ("lisn", "plane", "chamber", "mosfet")
