"""The shapes that sketches are made of."""

from collections.abc import Iterator, Sequence

import numpy as np

from netgen.drawings import Matter, Shape, View
from netgen.parts.magnetics.cores import Core
from netgen.spice.glyphs import box, ring


def block(corner: complex, opposite: complex, matter: Matter, label: str = "") -> Shape:
    return Shape(box(corner, opposite), matter, label)


def disc(centre: complex, radius: float, matter: Matter, label: str = "") -> Shape:
    return Shape(ring(centre, radius, 96), matter, label)


def annulus(centre: complex, inner: float, outer: float, matter: Matter, label: str = "") -> Shape:
    return Shape([*ring(centre, outer, 96), *ring(centre, inner, 96)[::-1]], matter, label)


def core_face(core: Core, centre: complex) -> Shape:
    return annulus(centre, core.inner, core.outer, "ferrite", "core")


def core_cut(core: Core, near: complex) -> Iterator[Shape]:
    """Yield both walls of a core whose axis starts at `near`."""
    for side in (1j, -1j):
        far = near + core.length + side * core.outer
        yield block(near + side * core.inner, far, "ferrite", "core")


def above_plane(title: str, shapes: Sequence[Shape], label: str = "ground plane") -> View:
    points = np.concatenate([shape.points for shape in shapes])
    left, right, top = points.real.min(), points.real.max(), points.imag.max()
    spare = max(0.03 * (right - left), (top - (right - left)) / 2)
    plane = block(left - spare, complex(right + spare, -0.04 * top), "ground", label)
    return View(title, [plane, *shapes])
