import pytest

from pap_solver import paper


def skip_unless_available(algorithm):
    try:
        paper.require(algorithm)
    except paper.Unavailable as error:
        pytest.skip(str(error))


@pytest.fixture(params=paper.ALGORITHMS)
def algorithm(request):
    skip_unless_available(request.param)
    return request.param


@pytest.fixture
def with_depqbf():
    skip_unless_available("qmaxhs")


@pytest.fixture
def with_highs():
    skip_unless_available("abhs")
