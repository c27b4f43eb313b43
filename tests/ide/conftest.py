from functools import partial

import pytest

from tests.ide.scenes import scene_in


@pytest.fixture
def scene_of(tmp_path):
    return partial(scene_in, tmp_path)
