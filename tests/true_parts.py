"""Seeded parts whose true impedance is known, as a network analyser would measure them.

Each is written from its physics, with powers of s that no finite network has.
"""

from dataclasses import dataclass

import numpy as np
from support import write_touchstone


def between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def parallel(*impedances):
    return 1 / sum(1 / z for z in impedances)


def bead(random):
    peak, corner = between(random, 30, 1500), 2 * np.pi * between(random, 2e7, 2e8)
    dc, stray = between(random, 0.02, 0.8), between(random, 2e-13, 1.5e-12)
    spread = random.uniform(0.75, 1)
    return (
        lambda s: dc + parallel(peak * s / corner / (1 + (s / corner) ** spread), 1 / (s * stray)),
        (1e6, between(random, 5e8, 3e9)),
        ("series", "reflection"),
    )


def core(random):
    """A spin relaxation and a damped wall resonance, behind the inductance of the wire."""
    inductance, spin = between(random, 3e-7, 2e-5), 2 * np.pi * between(random, 3e6, 5e7)
    wall, share = spin * random.uniform(0.2, 0.8), random.uniform(0.1, 0.5)
    damping, wire = random.uniform(1, 4), between(random, 5e-9, 5e-8)
    stray = between(random, 3e-13, 2e-12)

    def impedance(s):
        walls = share / (1 + damping * s / wall + (s / wall) ** 2)
        ferrite = s * inductance * (walls + (1 - share) / (1 + s / spin))
        return parallel(0.01 + s * wire + ferrite, 1 / (s * stray))

    return (
        impedance,
        (between(random, 1e5, 1e6), between(random, 1e8, 5e8)),
        ("reflection", "series"),
    )


def inductor(random):
    """With skin effect, core loss, and a second resonance of a part of its winding."""
    inductance, stray = between(random, 1e-7, 1e-4), between(random, 3e-13, 1e-11)
    rate, level = (inductance * stray) ** -0.5, (inductance / stray) ** 0.5
    dc, skin = level / between(random, 500, 2e4), rate / between(random, 30, 1000)
    loss, second = level * between(random, 5, 50), rate * random.uniform(3, 8)
    share, quality = random.uniform(0.05, 0.3), between(random, 3, 20)

    def impedance(s):
        winding = dc * np.sqrt(1 + s / skin) + s * inductance
        trap = (1 + s / (second * quality) + (s / second) ** 2) / (s * stray * share)
        return parallel(winding, loss, 1 / (s * stray), trap)

    resonance = rate / (2 * np.pi)
    return impedance, (resonance / between(random, 30, 300), 12 * resonance), ("series",)


def mlcc(random):
    """With a constant loss tangent, and skin effect in its electrodes."""
    capacitance, lead = between(random, 1e-9, 1e-5), between(random, 3e-10, 1.5e-9)
    rate = (capacitance * lead) ** -0.5
    power = 1 - 2 / np.pi * between(random, 0.003, 0.03)
    metal = rate * lead / between(random, 2, 20)

    def impedance(s):
        dielectric = (s / rate) ** -power / (rate * capacitance)
        return dielectric + metal * (1 + 0.2 * np.sqrt(s / rate)) + s * lead

    resonance = rate / (2 * np.pi)
    return impedance, (resonance / between(random, 30, 1000), 30 * resonance), ("shunt",)


def electrolytic(random):
    capacitance, lead = between(random, 1e-5, 2e-3), between(random, 3e-9, 2e-8)
    esr, pores = between(random, 0.03, 1), random.uniform(0.3, 2)

    def impedance(s):
        etched = pores * esr / np.sqrt(1 + s * esr * capacitance)
        return 1 / (s * capacitance) + esr + etched + s * lead

    return impedance, (between(random, 100, 1e4), between(random, 1e7, 1e8)), ("shunt",)


KINDS = bead, core, inductor, mlcc, electrolytic


def scattering(z, connection):
    if connection == "reflection":
        return ((z - 50) / (z + 50))[:, None, None]
    through = 100 / (100 + z) if connection == "series" else z / (25 + z)
    back = 1 - through if connection == "series" else through - 1
    return np.moveaxis(np.array([[back, through], [through, back]]), -1, 0)


@dataclass(frozen=True)
class Measurement:
    label: str
    path: object
    dense: np.ndarray  # frequencies over the whole band
    is_measured: np.ndarray
    true: np.ndarray
    noise: np.ndarray  # of each part of the impedance at one point there, in ohms

    def errors(self, modelled):
        """Return the worst error in dB; and of the real part, at the data's points and anywhere.

        The real part counts where it is over 10 times the noise.
        """
        loss = np.abs(modelled.real / self.true.real - 1) * (self.true.real > 10 * self.noise)
        decibels = np.abs(20 * np.log10(np.abs(modelled / self.true)))
        return decibels.max(), loss[self.is_measured].max(), loss.max()


def measure(seed, folder):
    """Reflections have noise of -80 to -60 dB. S21 has that share of itself, over a lower floor."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    impedance, band, connections = kind(random)
    connection, is_linear = random.choice(connections), random.random() < 0.4
    points = random.choice([51, 101] if is_linear else [41, 101, 201])
    frequency = (np.linspace if is_linear else np.geomspace)(*band, points)
    trace, floor = between(random, 1e-4, 1e-3), between(random, 1e-5, 1e-4)

    def deviation(s):
        return np.where(np.eye(s.shape[-1]), trace, np.hypot(trace * np.abs(s), floor))

    s = scattering(impedance(2j * np.pi * frequency), connection)
    s = s + deviation(s) * (random.normal(size=s.shape) + 1j * random.normal(size=s.shape))
    path = write_touchstone(folder / f"part.s{s.shape[-1]}p", frequency, s)
    dense = np.union1d(np.geomspace(*band, 4001), frequency)
    true = impedance(2j * np.pi * dense)
    exact, nudged = scattering(true, connection), scattering(true * (1 + 1e-6), connection)
    noise = (deviation(exact) / np.abs(nudged - exact))[:, -1, 0] * 1e-6 * np.abs(true)
    label = f"{kind.__name__}, {connection}, {points} {'linear' if is_linear else 'log'} points"
    return Measurement(label, path, dense, np.isin(dense, frequency), true, noise)
