import pytest

from pap_lsp.source import limits
from tests.formats.tables.refused import REFUSED, ROWS, with_claimed_size
from tests.formats.tables.sheets import workbook

# These take seconds to make. The benchmark has them all.
HEAVY = ("a zip bomb", "a zip bomb that claims to be small")


@pytest.mark.parametrize("what", [what for what in REFUSED if what not in HEAVY])
def test_one_clear_error(read, capfd, what):
    suffix, make, code, words = REFUSED[what]
    found, _, message = read(make(), suffix).error
    assert found == code
    assert words in message
    assert capfd.readouterr() == ("", "")


def test_the_limit_on_unpacked_size_goes_by_what_the_archive_claims(read):
    data = with_claimed_size(workbook("xlsx", ROWS), limits.MAX_UNPACKED_WORKBOOK_BYTES)
    assert read(data, "xlsx").error[::2] == (
        "limit",
        "Unpacked, this workbook is larger than the limit of 256 MiB.",
    )
    assert "damaged" in read(with_claimed_size(workbook("xlsx", ROWS), 100), "xlsx").error[2]
