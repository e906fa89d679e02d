"""Touchstone 2's `[Mixed-Mode Order]`: from the modes of pairs of ports back to the ports."""

import re

import numpy as np

from netgen.arrays import Complex, Real

_DESCRIPTOR = re.compile(r"([dc])(\d+),(\d+)|s(\d+)")


def mode_matrix(order: str, ports: int) -> Real:
    """Return the orthogonal matrix that takes the ports' waves to the modes', or raise ValueError.

    >>> (mode_matrix("D1,2 C1,2", 2) * 2**0.5).round(9).tolist()
    [[1.0, -1.0], [1.0, 1.0]]
    """
    rows = []
    for word in re.sub(r"\s*,\s*", ",", order.lower()).split():
        if not (found := _DESCRIPTOR.fullmatch(word)):
            raise ValueError(f'"{word[:20]}" is no mode: write D1,2 or C1,2 or S1')
        named = [int(number) for number in found.groups()[1:] if number]
        if not all(1 <= port <= ports for port in named):
            raise ValueError(f'"{word[:20]}" names a port that a {ports}-port does not have')
        row = np.zeros(ports)
        row[np.array(named) - 1] = [1, -1 if found[1] == "d" else 1][: len(named)]
        rows.append(row / np.linalg.norm(row))
    matrix = np.array(rows).reshape(-1, ports)
    if len(rows) != ports or not np.allclose(matrix @ matrix.T, np.eye(ports)):
        raise ValueError("each port must stand once as S, or in one pair that has both D and C")
    return matrix


def single_ended(values: Complex, modes: Real, parameter: str) -> Complex:
    """Return S, Z or Y matrices of the ports, given those of the modes.

    A differential mode's impedance is twice its ports', and a common mode's is half of it.
    """
    is_pair = np.count_nonzero(modes, axis=1) == 2
    ratio = np.where(is_pair, np.where(np.abs(modes.sum(axis=1)) < 1e-9, 2.0, 0.5), 1.0)
    scaled = modes * (ratio ** {"s": 0.0, "z": -0.5, "y": 0.5}[parameter])[:, None]
    return np.asarray(scaled.T @ values @ scaled)
