"""Cores on a tube, and a core in its fixture."""

import math

from netgen.physics import conductors, stand
from netgen.physics.cross_sections import WireOverPlane
from netgen.physics.winding import TEST_WIRE_CLEARANCE, TEST_WIRE_RADIUS, Loop
from oracles import algebra
from oracles.algebra import cascade, laplace, line_of, series, shunt
from oracles.chain import wound_core


def ferrite_on_tube(design, source, f):
    tube, load = design.tube, design.ends.load
    section = WireOverPlane(tube.radius, tube.height, tube.metal, tube.bore)
    cores = [(x.position, algebra.core_of(x, design, source)) for x in design.ferrite]
    end = shunt(laplace(f) * _end_capacitance(design))
    whole, bare = (cascade([end, *_cored(f, section, tube.length, x), end]) for x in (cores, []))
    voltage, current = algebra.loaded(whole, *((1, 0) if load == math.inf else (load, 1)))
    s = algebra.of_chain(whole)
    return {
        "s21": s[:, 1, 0],
        "z_in": voltage / current,
        "insertion_loss": algebra.of_chain(bare)[:, 1, 0] / s[:, 1, 0],
        "network": s,
    }


def ferrite_choke(design, source, f):
    core = algebra.core_of(design.core, design, source)
    alone = wound_core(design.core, core, f)
    fixture = _fixture(design, core, alone, f) if design.fixture else series(alone)
    voltage, current = algebra.loaded(fixture, 0, 1)
    network = algebra.of_impedances(alone[:, None, None])
    return {"z_core": alone, "z_in": voltage / current, "network": network}


def _cored(f, section, length, cores):
    placed = [(position, core.length, section.through(core)) for position, core in cores]
    return [line_of(f, *each) for each in algebra.stretches(length, section.bare, placed)]


def _end_capacitance(design):
    tube, plate = design.tube, design.ends.stand
    if not plate:
        return design.ends.capacitance or 0.0
    below = tube.height - plate.connector_radius
    remaining = plate.width * (plate.height - below) - math.pi * plate.hole_radius**2
    sheets = stand.inclined_sheets_capacitance(
        math.pi / 2, (plate.connector_gap, below), (plate.connector_radius, below)
    )
    pin = conductors.coax_capacitance(plate.pin_radius, plate.hole_radius)
    return (
        sheets * math.tau * tube.radius
        + stand.plate_capacitance(max(remaining, 0.0), plate.connector_gap)
        + plate.permittivity * plate.thickness * pin
    )


def _fixture(design, core, alone, f):
    fixture, is_wound = design.fixture, design.core.turns > 1
    port, inside = (0.0, 0.0), [series(alone)]
    if fixture.type != "test_wire":
        section, length = fixture.section(design.core), fixture.length
        near = (length - core.length) / 2 if fixture.position is None else fixture.position
        middle = near + core.length / 2
        before, behind = (line_of(f, section.bare, x) for x in (middle, length - middle))
        inside = (
            [before, *inside, behind] if is_wound else _cored(f, section, length, [(near, core)])
        )
    elif not is_wound:
        radius = fixture.radius or min(TEST_WIRE_RADIUS, core.inner)
        wire = Loop.test_wire(core, radius, fixture.clearance or max(TEST_WIRE_CLEARANCE, radius))
        port = wire.own_capacitance, wire.stray_inductance
        inside.append(series(wire.metal_impedance(f)))
    given = fixture.shunt_capacitance, fixture.series_inductance
    farads, henries = (usual if x is None else x for x, usual in zip(given, port, strict=True))
    return cascade([shunt(laplace(f) * farads), series(laplace(f) * henries), *inside])
