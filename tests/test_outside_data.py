"""The figures of docs/validation.md, against data that is not part of the project."""

import warnings

import numpy as np
import outside
import pytest
import skrf
from outside import CHOKE, DATA, TABLES, needs_data
from pytest import approx
from support import example, failures

import netgen
from netgen.catalogue.material_library import find_material
from netgen.files.captures import read_channels
from netgen.files.levels import read_limit
from netgen.files.measurements import read_impedance
from netgen.files.permeability import read_permeability
from netgen.files.touchstone import is_touchstone, read_scattering
from netgen.files.traces import read_trace
from netgen.signals.limits import LIMITS

pytestmark = needs_data
NOT_CAUSAL = pytest.mark.xfail(strict=True, reason="mix 31 is 3.2 % off; see docs/validation.md")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[NOT_CAUSAL] * (n == "fair-rite-31")) for n in TABLES]
)
def test_a_makers_table_and_its_built_in_material(name):
    limit = {"fair-rite-61": 0.035, "fair-rite-77": 0.06}.get(name, 0.02)
    path = outside.table_path(name)
    design = netgen.load(CHOKE, {"materials.mnzn": {"table": str(path)}})
    assert design.values["materials.mnzn.table_error"].value <= 100 * limit
    table = read_permeability(path)
    table = table.rows(
        (table.frequency >= 1e5) & (table.frequency <= 1e9) & np.isfinite(table.values)
    )
    wanted = -1j * table.values.conj() if name == "finemet" else table.values
    mu = find_material(name, {}, "").material.permeability(table.frequency)
    assert np.sqrt(np.mean(np.abs(mu / wanted - 1) ** 2)) <= limit


@pytest.mark.parametrize(
    ("name", "up_to", "limit"),
    [("nizn", 1e9, 0.3), ("mnzn", 1e9, 0.3), ("conductive", 1e8, 0.4), ("conductive", 3e8, 1.2)],
)
def test_the_field_solver(name, up_to, limit):
    assert outside.field_solver_error(name, up_to) <= limit


def test_the_catalogue():
    errors = np.abs(outside.catalogue_errors()[1])
    assert len(errors) > 200
    assert np.median(errors) <= 0.6 and np.quantile(errors, 0.9) <= 2


def test_the_measured_toroid():
    assert outside.toroid_error() <= 1.5


def test_extraction_from_the_field_solution_with_noise(tmp_path):
    found = netgen.extract(CHOKE, outside.noisy_nizn(tmp_path, 0), outside.FIELD_SOLUTIONS["nizn"])
    low = found.frequency <= 3e8
    assert found.permeability[low] == approx(
        outside.nizn_permeability(found.frequency[low]), rel=0.05
    )


def test_the_measured_toroid_is_recognised_as_mix_43():
    path = DATA / "measured" / "ft37-43-torroid.s1p"
    found = netgen.extract(
        CHOKE, path, outside.on_test_wire(0, 9.5, 4.7, 3.11) | {"frequency.stop": 1e8}
    )
    assert next(iter(found.nearest)) == "fair-rite-43"


@pytest.mark.parametrize(
    "name",
    ["measured/agilent-4294a.txt", "measured/sucoflex290mm.s1p", "touchstone/Agilent_E5071B.s4p"],
)
@pytest.mark.long
def test_a_measurement_fits(name):
    assert not failures(netgen.fit(DATA / name))


@pytest.mark.parametrize(("name", "reason"), [("fet", "active"), ("broken_pair", "line 7")])
def test_a_file_is_refused(name, reason):
    with pytest.raises(netgen.InputError, match=reason):
        netgen.fit(DATA / "touchstone" / f"{name}.s2p")


@pytest.mark.parametrize("seed", [0, 1])
def test_extraction_finds_the_deepest_minimum(seed):
    found = netgen.extract(CHOKE, DATA / "field-solver" / "mnzn.csv", seed=seed)
    assert found.values["fit_error"].value < 0.4
    assert found.values["spin.susceptibility"].value == approx(221, rel=0.05)


def test_the_microstrip_with_its_connectors_has_the_permittivity_of_fr4():
    (permittivity, _), decibels, degrees, reflection = outside.microstrip_error(connectors=True)
    assert 4.2 < permittivity < 4.8
    assert decibels < 0.1 and degrees < 3 and reflection < 0.05


@pytest.mark.parametrize(("amperes", "overshoot"), [(12, 56), (24, 55), (33, 92)])
def test_the_gan_turn_offs_ring_at_230_mhz(amperes, overshoot):
    found = netgen.ring(DATA / "gan" / f"turn-off-{amperes}A.csv")
    assert found.values["ringing_frequency"].value == approx(230e6, rel=0.02)
    assert found.values["peak"].value == approx(400 + overshoot, rel=0.03)
    assert not found.doubts


def test_the_double_pulse_rings_at_27_5_mhz():
    found = netgen.ring(DATA / "scope" / "tek-mso46-sic-double-pulse.csv", channel="CH2")
    assert found.values["ringing_frequency"].value == approx(27.5e6, rel=0.02)


@pytest.mark.parametrize(
    ("name", "channels", "start", "step", "count", "first"),
    [
        ("DS1054Z-A.csv", "CH1 V CH2 V CH3 V CH4 V", -3e-7, 5e-10, 1200, 3.28),
        ("DS1102E-B.csv", "CH1 V", -6e-6, 2e-8, 600, 4.4),
        ("scope_0.csv", "1 V 2 V", -1e-6, 1e-9, 2000, -402.01005e-6),
        ("tek-mso46-sic-double-pulse.csv", "CH1 A CH2 V CH3 V", -7.79984e-6, 1.6e-10, 62500, 20.2),
        ("rs_rtp_01.Wfm.csv", "1 V", 0, 1e-6, 4000, -0.031620555),
    ],
)
def test_each_capture_reads_as_it_was_written(name, channels, start, step, count, first):
    read = read_channels(DATA / "scope" / name, sample_rate=1e6)
    assert " ".join(f"{channel.name} {channel.unit}" for channel in read) == channels
    assert (read[0].start, read[0].step) == approx((start, step), rel=1e-6, abs=0)
    assert (len(read[0].values), read[0].values[0]) == (count, first)


def test_the_rod_limits_against_another_transcription():
    lines = (DATA / "scans" / "cispr25-2021-radiated-limits.csv").read_text("utf-8").splitlines()
    rows = {float(line.split(",")[0]): line.split(",")[2:] for line in lines[2:]}
    for grade in range(1, 6):
        for segment in LIMITS[f"cispr25-rod-{grade}"].segments:
            column = 3 * (5 - grade) + ("peak", "quasi_peak", "average").index(segment.detector)
            assert segment.first == float(rows[segment.start / 1e6][column])


def test_the_analysers_traces():
    path = DATA / "scans" / "baltic-lab-cispr25-bench.csv"
    megahertz, _, average = np.loadtxt(path, delimiter=",", skiprows=1).T
    scan = netgen.scan(path, limit="cispr25-voltage-5")
    worst = average[(megahertz >= 68) & (megahertz <= 108)].max()
    assert scan.values["margin"].value == approx(18 - worst) and scan.complies is False
    rod = netgen.scan(DATA / "scans" / "rs-fsh8-rod-antenna.csv", transducers=[10])
    assert (rod.frequency[0], rod.levels["peak"][0]) == approx((150e3, 53.758), abs=1e-3)


READERS = {
    "permeability": read_permeability,
    "field-solver": read_impedance,
    "measured": lambda path: (read_scattering if is_touchstone(path) else read_impedance)(path),
    "touchstone": read_scattering,
    "scope": lambda path: read_channels(path, sample_rate=1e6),
    "scans": lambda path: (read_limit if "limits" in path.name else read_trace)(path),
}
REFUSED = {
    "broken_pair.s2p": "line 7",
    "cispr25-2021-radiated-limits.csv": "no unit of frequency",
    "permittivity_N30.csv": "unit of frequency",
    "permittivity_N87.csv": "unit of frequency",
}


def test_every_file_reads_or_is_refused_for_its_reason():
    paths = [(read, path) for folder, read in READERS.items() for path in (DATA / folder).iterdir()]
    assert len(paths) >= 40
    for read, path in paths:
        if path.name in REFUSED:
            with pytest.raises(netgen.InputError, match=REFUSED[path.name]):
                read(path)
        elif read(path) and is_touchstone(path):
            ours, theirs = read_scattering(path), skrf.Network()
            with warnings.catch_warnings(action="ignore"):
                theirs.read_touchstone(str(path))
                theirs.renormalize(50)
            order = np.argsort(theirs.f)[(theirs.f == 0).sum() :]
            assert ours.frequency == approx(theirs.f[order]), path
            assert np.abs(ours.s - theirs.s[order]).max() < 1e-9, path


def test_the_turn_off_overshoot_is_no_upper_bound():
    """Three measured turn-offs of a GaN half bridge at 400 V, with its stated 7.85 nH."""
    shares = []
    for amperes in (12, 24, 33):
        path = DATA / "gan" / f"turn-off-{amperes}A.csv"
        time, volts, current = np.loadtxt(path, delimiter=",", skiprows=1).T
        load = np.median(current[:100])
        start, stop = (time[np.argmax(volts > share * 400)] for share in (0.1, 0.9))
        converter = {"input_voltage": 400, "output_voltage": 200, "output_current": load}
        overrides = {f"converter.{key}": float(x) for key, x in converter.items()}
        overrides |= {"converter.fall_time": (stop - start) / 0.8, "loop": {"inductance": 7.85e-9}}
        overrides |= {"input_capacitor.esl": 0, "high_side.package_inductance": 0}
        overrides |= {"low_side.package_inductance": 0}
        estimate = netgen.load(example("buck_ringing"), overrides).values["turn_off_overshoot"]
        shares.append(estimate.value / (volts.max() - np.median(volts[-300:])))
        assert "estimate" in estimate.meaning and "bound" not in estimate.meaning
    assert min(shares) < 0.5 and np.median(shares) < 1
