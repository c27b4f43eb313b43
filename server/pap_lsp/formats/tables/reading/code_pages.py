"""Whether text that was read as Windows-1252 was written in it.

It is what Excel's plain "CSV" means in the Americas and Western Europe, so refusing it all would refuse
the commonest file. But nothing in a file says so, and other pages give other letters for the same bytes.
"""

import re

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


def doubtful_character(name: str) -> str | None:
    """A character that shows the name to be in some other code page."""
    found = None if name.isascii() else _FOREIGN.search(name)
    return found[0][0] if found else None
