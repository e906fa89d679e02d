"""Physical constants (CODATA 2018) and the conductivities of common metals at 20 C."""

SPEED_OF_LIGHT = 299_792_458.0
MU0 = 1.25663706212e-6
EPS0 = 1 / (MU0 * SPEED_OF_LIGHT**2)

# S/m. Non-magnetic metals only, since the skin formulas take mu_r = 1.
METALS = {
    "aluminium": 3.5e7,
    "aluminum": 3.5e7,
    "brass": 1.5e7,
    "bronze": 1.0e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "silver": 6.2e7,
    "stainless-steel": 1.4e6,
    "tin": 8.7e6,
}
COPPER = METALS["copper"]
