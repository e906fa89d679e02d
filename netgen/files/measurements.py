"""A measured impedance or transfer function, from a Touchstone file or a table."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netgen.arrays import Real
from netgen.errors import InputError
from netgen.files.curves import IMPEDANCE, read_table
from netgen.files.spectra import Spectrum
from netgen.files.stated_units import UNSTATED, StatedUnits
from netgen.files.touchstone import REFERENCE, Scattering, is_touchstone, read_scattering
from netgen.units import format_band

CONNECTIONS = ("series", "shunt")
# How far S11 and S21 may stray from the law of one element, over nine tenths of the sweep.
_ONE_ELEMENT = 0.15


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
    """Return "series" (S11 + S21 = 1) or "shunt" (S21 - S11 = 1) if the two-port is either."""
    if network.ports != 2:
        return None
    s11, s21 = network.s[:, 0, 0], network.s[:, 1, 0]
    strays = [float(np.quantile(np.abs(s21 + sign * s11 - 1), 0.9)) for sign in (1, -1)]
    return CONNECTIONS[int(np.argmin(strays))] if min(strays) < _ONE_ELEMENT else None


def element_impedance(network: Scattering, connection: str | None = None) -> Spectrum | None:
    connection = connection or find_connection(network)
    with np.errstate(all="ignore"):
        if network.ports == 1:
            values = REFERENCE * (1 + network.s[:, 0, 0]) / (1 - network.s[:, 0, 0])
        elif network.ports == 2 and connection:
            # From S21 alone, which a VNA measures best, and a one-path VNA measures at all.
            ratio = (1 - network.s[:, 1, 0]) / network.s[:, 1, 0]
            values = 2 * REFERENCE * ratio if connection == "series" else REFERENCE / (2 * ratio)
        else:
            return None
    resolved = np.isfinite(values) & (values != 0)
    return Spectrum(network.frequency[resolved], values[resolved])
