import pytest


@pytest.fixture(autouse=True)
def _compiled(kernels):
    """Time limits must not be spent on compiling."""
