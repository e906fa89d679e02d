"""The detectors against the definitions of their time constants in CISPR 16-1-1."""

import numpy as np
import pytest
from pytest import approx

from netgen.signals.detectors import Detectors
from netgen.signals.receiver import BANDS


@pytest.mark.parametrize(("letter", "meter"), [("A", 0.16), ("B", 0.16), ("C", 0.1), ("D", 0.1)])
def test_a_burst_as_long_as_the_meters_time_deflects_it_by_35_percent(letter, meter):
    interval = meter / 240
    envelope = np.zeros((1200, 1), np.float32)
    envelope[240:480] = 1
    detectors = Detectors(BANDS[letter].constants, interval, 0.0)
    peak, _, average = detectors.once(lambda: [envelope], len(envelope))
    assert (peak[0], average[0]) == approx((1, 0.353), abs=0.002)
