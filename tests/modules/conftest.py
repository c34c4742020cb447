import pytest

from lagnet_widgets.timing.curves import fit_curves


@pytest.fixture(scope="session")
def egf_curves(egf):
    return fit_curves(egf)
