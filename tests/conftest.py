import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party measured data and format samples."""
    folder = os.environ.get("HIL_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("third-party data are not in the repository: set HIL_REFERENCE_DATA")
    return Path(folder).resolve()
