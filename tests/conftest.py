import pytest

import support


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party recordings and vectors beside the checkout."""
    if not support.SHARED.is_dir():
        pytest.skip("needs third-party recordings and vectors in ../shared")
    return support.SHARED
