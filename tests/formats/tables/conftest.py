from functools import partial

import pytest

from tests.formats.tables.sheets import Reading


@pytest.fixture
def read(tmp_path):
    return partial(Reading, tmp_path)
