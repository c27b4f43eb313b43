"""Whether text that was read as Windows-1252 was written in it.

It is what Excel's plain "CSV" means in the Americas and Western Europe, so refusing it all would refuse
the commonest file. But nothing in a file says so, and other pages give other letters for the same bytes.
"""

import re
from itertools import chain

from pap_lsp.formats.notation import excerpt
from pap_lsp.formats.tables.grid import GridPlace, cell
from pap_lsp.formats.tables.reading.table import Table

_LETTERS = "À-ÏÑ-ÖØ-Üß-ïñ-öø-üœ"
_SIGNS = "°µ±²³¼½¾×÷€£§®™«»–—‘’“”…•·ºª"
_FOREIGN = re.compile(
    # What Western text does not have, such as the Mac's ü or the Polish ą.
    rf"[^\x00-\x7f{_LETTERS}{_SIGNS}]"
    # Words of another alphabet, and UTF-8 amid other text.
    rf"|[{_LETTERS}]{{3}}|[^\x00-\x7f]{{4}}|[ÃÂâ][^\x00-\x7f{_LETTERS}]"
    # A sign or a capital within a word, where another page has a small letter.
    r"|(?<=[a-z])[±³¼¾“”…•ºÀ-Ü](?=[a-z])|(?<![^ ])[³¼¾£](?=[a-z]{2})|(?<=[a-z])(?<!m)(?<!ft|in)³"
)


def check_code_page(table: Table) -> None:
    """Raises `Rejected`. Only names matter: a wrong letter in another column changes no answer."""
    mapping = table.mapping
    in_rows = (GridPlace(each.row, at) for each in table.entries for at in mapping.fault + mapping.symptom)
    for place in chain(map(mapping.header.place, mapping.matrix), in_rows):
        name = cell(table.sheet.rows[place.row], place.column)
        if not name.isascii() and (found := _FOREIGN.search(name)):
            message = (
                "This file's encoding is not UTF-8, and this cell does not look like Windows-1252, in "
                f"which it would hold {excerpt(found[0][0])}. Save the file as 'CSV UTF-8'."
            )
            raise place.error(message, "encoding")
