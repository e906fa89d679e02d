"""A small simulator of circuits with switches and diodes, exact between their changes of state.

Every node needs a capacitance. Node "0" is ground, and a source is a branch with a voltage in it.
"""

from functools import cache

import numpy as np
from scipy.linalg import expm

BLOCK, SUBSTEPS, GATE_STAGES = 256, 16, 12


class Circuit:
    def __init__(self, nodes, inductors):
        self.names = [*nodes.split(), *inductors.split(), "1"]
        size = len(self.names)
        self.storage, self.flow = np.zeros((size, size)), np.zeros((size, size))
        self.storage[-1, -1] = 1
        self.state = self.row("1")
        self.tests, self.changes, self.switches = [], [], []

    def row(self, plus, minus="0", volts=0.0):
        """The weights that give v(plus) - v(minus) - volts from the state."""
        weights = np.array([float(n == plus) - float(n == minus) for n in self.names])
        weights[-1] -= volts
        return weights

    def stamp(self, a, b, volts=0.0):
        return np.outer(self.row(a, b), self.row(a, b, volts))

    def start(self, **values):
        for name, value in values.items():
            self.state[self.names.index(name)] = value

    def capacitor(self, a, b, farads):
        self.storage += farads * self.stamp(a, b)

    def resistor(self, a, b, ohms, volts=0.0):
        self.flow -= self.stamp(a, b, volts) / ohms

    def inductor(self, name, a, b, henries, ohms=0.0, volts=0.0):
        own = self.row(name)
        self.storage += henries * np.outer(own, own)
        self.flow += np.outer(own, self.row(a, b, volts) - ohms * own)
        self.flow -= np.outer(self.row(a, b), own)

    def diode(self, anode, cathode, volts, ohms):
        self.tests.append(self.row(anode, cathode, volts))
        self.changes.append((0, -self.stamp(anode, cathode, volts) / ohms))

    def transistor(self, drain, source, ohms, farads, steps=()):
        """`steps` are (volts, farads): more capacitance while the drain is below that voltage."""
        self.capacitor(drain, source, farads)
        self.switches.append(self.stamp(drain, source) / ohms)
        self.diode(source, drain, 0.7, ohms)
        for volts, more in steps:
            self.tests.append(-self.row(drain, source, volts))
            self.changes.append((more * self.stamp(drain, source), 0))

    def matrix(self, gates, conducting):
        changes = [change for change, on in zip(self.changes, conducting, strict=True) if on]
        flow = self.flow + sum(c[1] for c in changes)
        flow = flow - sum(gate * on for gate, on in zip(gates, self.switches, strict=True))
        return np.linalg.solve(self.storage + sum(c[0] for c in changes), flow)

    def pole_near(self, rate, gates, **values):
        """The eigenvalue next to j rate, with the diodes as they are at those node voltages."""
        state = self.row("1") + sum(value * self.row(name) for name, value in values.items())
        poles = np.linalg.eigvals(self.matrix(gates, np.array(self.tests) @ state > 0))
        return poles[np.argmin(np.abs(poles - 1j * rate))]

    def run(self, schedule, step, node):
        """Return a node's voltage. The schedule is (seconds, each switch's share of fully on)."""
        tests, state, parts = np.array(self.tests), self.state, []

        @cache
        def powers(gates, conducting):
            fine = expm(self.matrix(gates, conducting) * step / SUBSTEPS)
            stack = np.linalg.matrix_power(fine, SUBSTEPS)[None]
            while len(stack) < BLOCK:
                stack = np.concatenate([stack, stack @ stack[-1]])
            return fine, stack

        for seconds, gates in schedule:
            left = max(1, round(seconds / step))
            while left:
                conducting = tests @ state > 0
                states = powers(gates, tuple(conducting))[1][:left] @ state
                changed = ((states @ tests.T > 0) != conducting).any(axis=1)
                if changed.any():
                    states = states[: changed.argmax() + 1]
                    state = states[-2] if len(states) > 1 else state
                    for _ in range(SUBSTEPS):
                        state = powers(gates, tuple(tests @ state > 0))[0] @ state
                    states[-1] = state
                state, left = states[-1], left - len(states)
                parts.append(states[:, self.names.index(node)])
        return np.concatenate(parts)


def gate_ramp(seconds, weakest, gates, is_closing):
    """A schedule in which the conductance of the switches in `gates` changes by equal factors."""
    shares = np.geomspace(weakest, 1, GATE_STAGES)[:: 1 if is_closing else -1]
    return [(seconds / GATE_STAGES, tuple(share * gate for gate in gates)) for share in shares]
