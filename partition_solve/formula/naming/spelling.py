"""How names are written and typed: quotes, look-alike characters, and the mark ``#NUMBER``.

A *word* is a literal as a user gives it: an integer, or text such as ``-3``, ``USB``,
``-"Sound card"``, ``CHOICE#12`` or ``#12``. The mark says which variable is meant.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable

Word = int | str

NUMBER = r"[-+]?[0-9]{1,18}"
MARKED = r"(?s)(.*)#([0-9]{1,9})"
# Inside quotes, the same quote is doubled.
_QUOTED = r"""-?(?:"(?:[^"]|"")*"|'(?:[^']|'')*'|“[^”]*”|‘[^’]*’)"""
# Word processors and phones put these in place of what was typed.
_TYPOGRAPHY = str.maketrans("‘’“”−–‐‑", "''\"\"----")


def words_of(text: str) -> list[str]:
    """The words of a text, with their quotes."""
    found = re.findall(rf"({_QUOTED})(?:,|(?!\S))|(\S+)", text)
    return [quotation or bare for quotation, bare in found]


def quoted(word: str) -> str:
    """So that it stays one word in a list."""
    if re.fullmatch(_QUOTED, word) or not re.search(r"""\s|,$|^-?["'“‘]""", word):
        return word
    quote, is_negative = "'" if '"' in word else '"', word.startswith("-")
    return f"{'-' * is_negative}{quote}{word[is_negative:].replace(quote, 2 * quote)}{quote}"


def as_name(word: str) -> str:
    """In quotes, a word cannot be a number."""
    return re.sub(r"^(-?)(\+?[0-9]+)$", r"\1'\2'", word)


def text_of(words: Iterable[Word]) -> str:
    """The reverse of `words_of`."""
    return " ".join(quoted(str(word)) for word in words)


def unquoted(word: str) -> str:
    if not re.fullmatch(_QUOTED, word):
        return word
    sign, quotation = ("-", word[1:]) if word.startswith("-") else ("", word)
    return sign + quotation[1:-1].replace(2 * quotation[0], quotation[0])


def appearance(name: str) -> str:
    """Equal for names that a reader cannot tell apart."""
    if name[:1] in "\"'“‘":
        name = unquoted(name)
    if not name.isascii():
        from unicodedata import normalize

        name = normalize("NFC", name)
    return " ".join(name.split())


def as_typed(name: str) -> str:
    """Also equal if they differ only in characters that a keyboard lacks, such as ² or ’."""
    if (name := appearance(name)).isascii():
        return name
    from unicodedata import normalize

    return normalize("NFKC", name).translate(_TYPOGRAPHY)


def distinct(names: dict[int, str]) -> dict[int, str]:
    """Marks each name that could be taken for another name, a number or a negation.

    A variable without a name is marked too, if its number is a name. An apostrophe in front could
    be one that a CSV file adds.
    """
    looks = {variable: appearance(name) for variable, name in names.items()}
    uses = Counter(looks.values())

    def is_plain(look: str) -> bool:
        if uses[look] > 1 or not look or look[0] in "-'" or re.fullmatch(NUMBER, look):
            return False
        marked = "#" in look and re.fullmatch(MARKED, look)
        return not (marked and marked[1] in ("", looks.get(int(marked[2]))))

    numbers = {int(look): f"#{int(look)}" for look in uses if re.fullmatch("[1-9][0-9]{0,8}", look)}
    return numbers | {v: name if is_plain(looks[v]) else f"{name}#{v}" for v, name in names.items()}
