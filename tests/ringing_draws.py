"""Seeded captures of simulated converters, each with the truth from its circuit."""

import math
from dataclasses import dataclass, replace

import numpy as np
from draws import Dice
from scipy.signal import lfilter
from switched_circuits import Circuit, gate_ramp

import netgen

STEPS_PER_CYCLE = 96
FREQUENCY_TOLERANCE, PEAK_TOLERANCE = 0.02, 0.03
OUTCOMES = ("right", "refused", "doubted and right", "doubted and wrong", "wrong in silence")


@dataclass
class Waveform:
    """`edges` are the times at which the node starts to rise."""

    volts: np.ndarray
    step: float
    edges: list
    frequency: float
    idle_frequency: float | None = None
    clamp: float | None = None


def falling_capacitance(dice, volts, farads):
    """Half of the transistors have a Coss that grows as 1 / sqrt(V) below 70 % of the level."""
    if dice.random() < 0.5:
        return ()
    bounds = np.geomspace(0.7, 0.03, 6)
    totals = np.sqrt(0.7 / bounds * 1.37)
    return list(zip(volts * bounds, farads * np.diff(totals, prepend=1), strict=True))


def leg(dice, is_buck, is_discontinuous=False):
    """A buck's current leaves the node. A bridge's enters it, and its bus has a slower ringing."""
    volts = dice.log(5, 60) if is_buck else dice.log(48, 800)
    henries = dice.log(1e-9, 10e-9) if is_buck else dice.log(4e-9, 60e-9)
    farads = dice.log(200e-12, 3e-9) if is_buck else dice.log(50e-12, 1e-9)
    ohms, cycle = math.sqrt(henries / farads), math.tau * math.sqrt(henries * farads)
    damping, period = dice.log(0.015, 0.15), cycle * dice.log(60, 400)
    duty, on = dice.uniform(0.15, 0.5 if is_discontinuous else 0.8), ohms * dice.log(0.003, 0.02)
    circuit = Circuit("bus top sw low", "feed loop source load")
    bus = farads * (1e4 if is_buck else dice.log(50, 1000))
    feed = henries * dice.log(1, 5)
    circuit.inductor("feed", "bus", "0", feed, math.sqrt(feed / bus) * dice.log(0.2, 1), volts)
    circuit.capacitor("bus", "0", bus)
    share = dice.uniform(0.05, 0.3)
    for name, a, b, part in (("loop", "bus", "top", 1 - share), ("source", "low", "0", share)):
        circuit.inductor(name, a, b, part * henries)
        circuit.resistor(a, b, part * ohms / (2 * damping))
    circuit.capacitor("low", "0", 1e-3 * farads)
    steps = falling_capacitance(dice, volts, farads)
    circuit.transistor("top", "sw", on, farads * dice.log(0.4, 1), steps)
    circuit.transistor("sw", "low", on, farads, steps)
    amperes = volts / ohms * (dice.log(0.05, 0.8) if is_buck else -dice.log(0.15, 0.8))
    output, choke = duty * volts, volts * period / abs(amperes)
    if is_discontinuous:
        output, choke = volts * duty / dice.uniform(0.55, 0.8), henries * dice.log(50, 400)
        choke, amperes = max(choke, (volts - output) * duty * period * ohms / volts), 0
        circuit.resistor("sw", "0", math.sqrt(choke / farads) * dice.log(5, 30), output)
    circuit.inductor("load", "sw", "0", choke, volts=output)
    circuit.start(bus=volts, top=volts, load=amperes, source=-amperes)
    edge, weakest = cycle * dice.log(0.15, 1.2), on / ohms / 30
    high, low, rest = (1, 0), (0, 1), (0, 0)
    if is_buck:
        rise = gate_ramp(edge, weakest, high, True)
        fall = gate_ramp(edge, weakest, high, False)
    else:
        rise = gate_ramp(edge, weakest, low, False)
        fall = gate_ramp(3 * edge, weakest, low, True)
    lower = ((1 - duty) * period, rest if is_buck else low)
    once = [lower, *rise, (duty * period, high if is_buck else rest), *fall]
    step = cycle / STEPS_PER_CYCLE
    length = step * sum(max(1, round(seconds / step)) for seconds, _ in once)
    level = volts if is_buck else volts + 1
    pole = circuit.pole_near(
        math.tau / cycle, high if is_buck else rest, bus=volts, top=volts, sw=level
    )
    edges = [lower[0] + k * length for k in range(6)]
    return Waveform(circuit.run(once * 6, step, "sw"), step, edges, pole.imag / math.tau)


def flyback(dice, is_discontinuous, clamp):
    """The secondary is referred to the primary: a diode that conducts at the reflected voltage."""
    supply = dice.log(9, 380)
    reflected = supply * dice.log(0.3, 2)
    level, farads = supply + reflected, dice.log(50e-12, 1e-9)
    main = dice.log(10e-6, 2e-3)
    leakage = main * dice.log(0.005, 0.04)
    ohms, cycle = math.sqrt(leakage / farads), math.tau * math.sqrt(leakage * farads)
    headroom = reflected * dice.uniform(0.4, 1.2)
    swing = headroom * dice.log(1.5, 10) if clamp else level * dice.log(0.3, 3)
    # The current must lift the node to its level, and the secondary must conduct for some cycles.
    amperes = max(swing / ohms, 6 * cycle * reflected / main)
    ripple = 1 if is_discontinuous else dice.uniform(0.4, 0.9)
    on = ripple * amperes * (main + leakage) / supply
    off = ripple * amperes * main / reflected
    idle_cycle = math.tau * math.sqrt((main + leakage) * 1.1 * farads)
    idle = is_discontinuous * idle_cycle * dice.choice([0.5, 1.5, *[dice.uniform(0.2, 8)] * 3])
    circuit = Circuit("tap drain store", "leakage main")
    circuit.inductor("leakage", "0", "tap", leakage, volts=-supply)
    circuit.resistor("tap", "0", ohms / (2 * dice.log(0.015, 0.12)), supply)
    circuit.inductor("main", "tap", "drain", main)
    circuit.resistor("tap", "drain", math.sqrt(main / farads) * dice.log(5, 40))
    circuit.capacitor("tap", "drain", 0.1 * farads)
    circuit.diode("drain", "tap", reflected, min(reflected / amperes, ohms) * dice.log(0.01, 0.08))
    closed = supply / amperes * dice.log(0.003, 0.03)
    steps = falling_capacitance(dice, level, farads)
    circuit.transistor("drain", "0", closed, farads, steps)
    period, held = on + off + idle, reflected + headroom
    bleed = held * headroom * period / (0.5 * leakage * amperes**2)
    circuit.capacitor("store", "0", period / bleed / dice.log(0.03, 0.25))
    circuit.resistor("store", "0", bleed, supply)
    if clamp == "RCD":
        circuit.diode("drain", "store", 0.7, headroom / amperes * dice.log(0.02, 0.4))
    elif clamp == "TVS":
        circuit.diode("drain", "0", supply + held, headroom / amperes * dice.log(0.005, 0.1))
    first = (1 - ripple) * amperes
    circuit.start(store=supply + held, leakage=first, main=first)
    edge, weakest, step = cycle * dice.log(0.05, 0.4), closed / ohms / 30, cycle / STEPS_PER_CYCLE
    is_burst = is_discontinuous and dice.random() < 0.2
    schedule, edges = [], []
    for pulse in range(6):
        schedule += [*gate_ramp(edge, weakest, (1,), True), (on, (1,))]
        edges.append(step * sum(max(1, round(seconds / step)) for seconds, _ in schedule))
        pause = 3 * period * (is_burst and pulse == 2)
        schedule += [*gate_ramp(edge, weakest, (1,), False), (off + idle + pause, (0,))]
    pole = circuit.pole_near(math.tau / cycle, (0,), drain=level + 0.01, tap=supply, store=9e9)
    slow = circuit.pole_near(math.tau / idle_cycle, (0,), drain=supply, tap=supply, store=9e9)
    return Waveform(
        circuit.run(schedule, step, "drain"),
        step,
        edges,
        pole.imag / math.tau,
        slow.imag / math.tau if is_discontinuous and not steps else None,
        supply + held if clamp == "TVS" else None,
    )


KINDS = {
    "buck": lambda dice: leg(dice, True),
    "buck, DCM": lambda dice: leg(dice, True, True),
    "bridge": lambda dice: leg(dice, False),
    "flyback, CCM": lambda dice: flyback(dice, False, None),
    "flyback, DCM": lambda dice: flyback(dice, True, None),
    "flyback, CCM, RCD clamp": lambda dice: flyback(dice, False, "RCD"),
    "flyback, DCM, RCD clamp": lambda dice: flyback(dice, True, "RCD"),
    "flyback, TVS clamp": lambda dice: flyback(dice, dice.random() < 0.5, "TVS"),
}


@dataclass
class Capture:
    kind: str
    time: np.ndarray
    volts: np.ndarray
    peak: float
    circuit: Waveform


def capture(seed, samples_per_cycle=(7, 90)):
    """One edge or several periods, on 25 to 90 % of an 8-bit range."""
    dice, kind = Dice(seed), list(KINDS)[seed % len(KINDS)]
    wave = KINDS[kind](dice)
    cycle, period = 1 / wave.frequency, wave.edges[2] - wave.edges[1]
    if dice.random() < 0.3:
        start = wave.edges[2] - min(cycle * dice.log(2, 20), 0.1 * period)
        stop = wave.edges[2] + min(cycle * dice.log(15, 80), 0.9 * period)
    else:
        start = wave.edges[1] - period * dice.uniform(0.05, 0.95)
        stop = wave.edges[dice.randint(2, 4)] + period * dice.uniform(0.3, 0.9)
    time = np.arange(start, stop, min(cycle / dice.log(*samples_per_cycle), (stop - start) / 20))
    fine = wave.step * np.arange(1, len(wave.volts) + 1)
    seen = wave.volts[(fine > start) & (fine < stop)]
    quantum = np.ptp(seen) / dice.uniform(0.25, 0.9) / 256
    offset = quantum * dice.uniform(-3, 3)
    noise = np.random.default_rng(seed).normal(0, quantum * dice.log(0.2, 1.5), len(time))
    volts = np.round((np.interp(time, fine, wave.volts) + offset + noise) / quantum) * quantum
    return Capture(kind, time, volts, seen.max() + offset, wave)


def clipped(seed):
    """The scope's range ends at 20 to 90 % of the way from the level to the peak."""
    drawn = capture(seed)
    top = int(np.argmax(drawn.volts))
    level = np.median(
        drawn.volts[top:][drawn.time[top:] < drawn.time[top] + 5 / drawn.circuit.frequency]
    )
    limit = level + Dice(-seed).uniform(0.2, 0.9) * (drawn.peak - level)
    return replace(drawn, volts=np.minimum(drawn.volts, drawn.volts[drawn.volts <= limit].max()))


def undersampled(seed):
    """There are 0.7 to 5 samples a cycle."""
    return capture(seed, (0.7, 5))


def ring(folder, time, volts, **options):
    path = folder / "capture.csv"
    rows = map("{:.12e},{:.7g}\n".format, time.tolist(), volts.tolist())
    path.write_text("time (s),v (V)\n" + "".join(rows))
    return netgen.ring(path, **options)


def errors(drawn, found):
    """Return the relative errors of the frequency and of the peak."""
    return (
        found.values["ringing_frequency"].value / drawn.circuit.frequency - 1,
        found.values["peak"].value / drawn.peak - 1,
    )


def outcome(drawn, found):
    if found.problem:
        return "refused"
    frequency, peak = errors(drawn, found)
    is_right = abs(frequency) <= FREQUENCY_TOLERANCE and abs(peak) <= PEAK_TOLERANCE
    if found.doubts:
        return "doubted and right" if is_right else "doubted and wrong"
    return "right" if is_right else "wrong in silence"


def _lagged(square, samples):
    return lfilter([1 / samples], [1, 1 / samples - 1], square)


def _spiked(square, dice, step):
    spike = square - _lagged(square, 2 + dice.log(0.005, 0.05) / step)
    return _lagged(square + dice.log(0.2, 3) * spike, 2)


QUIET_SHAPES = {
    "sine": lambda turns, dice: np.sin(math.tau * turns),
    "modulated sine": lambda turns, dice: (
        np.sin(math.tau * turns)
        * (1 + dice.uniform(0.2, 1) * np.sin(math.tau * turns / dice.log(4, 40)))
    ),
    "square": lambda turns, dice: 1.0 * (turns % 1 < dice.uniform(0.1, 0.9)),
    "trapezoid": lambda turns, dice: np.clip(dice.log(2, 50) * (abs(turns % 1 - 0.5) - 0.25), 0, 1),
    "triangle": lambda turns, dice: abs(turns % 1 - 0.5),
    "sawtooth": lambda turns, dice: turns % 1,
    "RC": lambda turns, dice: _lagged(turns % 1 < 0.5, 1 + dice.log(0.01, 0.5) / np.diff(turns)[0]),
    "one overshoot": lambda turns, dice: _spiked(turns % 1 < 0.4, dice, np.diff(turns)[0]),
    "noise": lambda turns, dice: np.random.default_rng(dice.getrandbits(32)).normal(
        size=len(turns)
    ),
}


def quiet_capture(seed):
    """Return the name, times and samples of a waveform that does not ring."""
    dice, name = Dice(seed), list(QUIET_SHAPES)[seed % len(QUIET_SHAPES)]
    turns = dice.random() + np.linspace(0, dice.log(2, 50), round(dice.log(1000, 10000)))
    shape = QUIET_SHAPES[name](turns, dice)
    noise = np.random.default_rng(seed).normal(0, dice.log(0.2, 1.5), len(turns))
    codes = np.round(shape / np.ptp(shape) * 256 * dice.uniform(0.25, 0.9) + noise)
    return name, 1e-9 * np.arange(len(turns)), codes / 20
