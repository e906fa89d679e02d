"""A measured impedance or transfer function, from a Touchstone file or a table."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.curves import IMPEDANCE, read_table
from netgen.files.spectra import Spectrum
from netgen.files.stated_units import UNSTATED, StatedUnits
from netgen.files.touchstone import Scattering, is_touchstone, read_scattering
from netgen.signals.connections import impedance_of
from netgen.signals.fixture import Fixture, element_within, find_fixture
from netgen.units import format_band

CONNECTIONS = ("series", "shunt")


@dataclass(frozen=True, eq=False)
class Element(Spectrum):
    """The impedance of the one element in a Touchstone file, with its fixture taken out."""

    fixture: Fixture = field(kw_only=True)


def read_impedance(
    path: Path, connection: str | None = None, units: StatedUnits = UNSTATED
) -> Spectrum:
    """Return the impedance of one part: a table's, a one-port's, or a two-port's single element."""
    if not is_touchstone(path):
        return read_table(path, "ohm", units)
    units.require_none(path)
    network = read_scattering(path)
    if (impedance := element_impedance(network, connection)) is None:
        raise InputError(
            f"{path}: this {network.ports}-port is not one element in series or in shunt, "
            "so it has no single impedance."
        )
    return impedance


def require_phase(path: Path, spectrum: Spectrum, fewest: int) -> None:
    if not spectrum.has_phase:
        raise InputError(
            f"{path}: the table gives only a magnitude, and the phase is needed too. "
            f"Write it as: {IMPEDANCE.example}"
        )
    require_points(path, spectrum, fewest)


def require_points(path: Path, spectrum: Spectrum, fewest: int) -> None:
    if len(spectrum.frequency) < fewest:
        raise InputError(
            f"{path}: there are {len(spectrum.frequency)} usable frequencies. "
            f"At least {fewest} are needed."
        )


def within(path: Path, frequency: Real, band: tuple[float, float]) -> NDArray[np.bool_]:
    """Return which of a file's frequencies lie in the band. Some must."""
    inside = (frequency >= band[0] * (1 - 1e-6)) & (frequency <= band[1] * (1 + 1e-6))
    if not inside.any():
        covers = format_band((frequency[0], frequency[-1])) if len(frequency) else "nothing"
        raise InputError(
            f"{path}: the data covers {covers}, which does not overlap the band in use, "
            f"{format_band(band)}. Is its unit of frequency right?"
        )
    return inside


def find_connection(network: Scattering) -> str | None:
    """Return "series" or "shunt" if the two-port is one such element, in a fixture or bare."""
    if network.ports != 2 or not len(network.frequency):
        return None
    with np.errstate(all="ignore"):
        fixtures = [find_fixture(network.frequency, network.s, name) for name in CONNECTIONS]
    fitting = [fixture for fixture in fixtures if fixture.holds_one_element]
    return min(fitting, key=lambda fixture: fixture.miss).connection if fitting else None


def element_impedance(network: Scattering, connection: str | None = None) -> Element | None:
    frequency, connection = network.frequency, connection or find_connection(network)
    with np.errstate(all="ignore"):
        if network.ports == 1:
            fixture = Fixture("reflection", 0.0)
            values = impedance_of(network.s[:, 0, 0], fixture.connection)
        elif network.ports == 2 and connection:
            fixture = find_fixture(frequency, network.s, connection)
            values = element_within(frequency, network.s, fixture)
        else:
            return None
        at_dc = None
        # A two-port's row of zeros only holds the place.
        if network.at_dc is not None and (network.ports == 1 or network.at_dc.any()):
            ohms = impedance_of(network.at_dc[-1, :1], fixture.connection)[0]
            at_dc = complex(ohms if np.isfinite(ohms) else np.inf)
    resolved = np.isfinite(values) & (values != 0)
    return Element(frequency[resolved], values[resolved], at_dc=at_dc, fixture=fixture)
