"""A harness's field and pickup against the full-wave solutions of NEC2."""

import nec_cases as cases
import numpy as np
import pytest

# In dB: the worst to 30, 100 and 300 MHz, and the 90th percentile from there to 1 GHz.
FIELD = 0.5, 1.0, 2.0, 4.0
# In dB: between each band's maxima, to 30, 100 and 300 MHz.
PICKUP = 0.5, 0.5, 2.0
# The bands in which a case misses those. `docs/validation.md` lists them.
MISSES = {("long_low", "e_"): [3], ("two_heights", "e_"): [2], ("two_heights", "w"): [0, 1]}
CASES = cases.GIVEN | {"a_wave": cases.GIVEN_WAVES} | cases.OWN


@pytest.mark.parametrize("name", CASES)
def test_a_case_is_as_near_to_nec2_as_the_manual_says(name):
    frequency, wanted = cases.reference(name)
    found = CASES[name].curves(frequency)
    for start, measure, bounds in (
        ("e_", cases.field_errors, FIELD),
        ("w", cases.maximum_errors, PICKUP),
    ):
        if keys := [key for key in wanted if key.startswith(start)]:
            errors = measure(frequency, *([own[x] for x in keys] for own in (found, wanted)))
            over = errors[: len(bounds)] - bounds
            assert np.flatnonzero(over > 0).tolist() == MISSES.get((name, start), []), errors
            assert over.max() < 0.8
