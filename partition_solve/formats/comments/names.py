"""The comments that name variables. Prose can begin with a number too, and is told apart."""

from __future__ import annotations

import re
from array import array

from partition_solve.formats.streams import CUT_OFF, as_text

# CNFgen's form, kmax's, Sat4j's, and the plain one. FeatureIDE puts a $ after some numbers.
_COMMENT = re.compile(
    rb"c\s+(?:varname\s+(\d{1,9})\s|kconfig_variable\s+(\d{1,9})\s|(\d{1,9})(?:=|\s+=\s)"
    rb"|(\d{1,9})\$?\s)[\s\x1a]*(.*[^\s\x1a])"
)
_KMAX, _PLAIN = 2, 4  # their groups
# Exporters put a type, and perhaps a default, after a symbol. "Use bool" is rather a phrase.
_TYPED = (
    r"(?![A-Z][a-z]+\s+bool$)(\S+)\s+(?:choice_|hidden_)?"
    r"(?:(?:bool|tristate)(?:\s+[ymn])?|(?:nonbool|numeric)(?:\s+(?:\S+|\".*\"))?)"
)
# A row of a table, or a clause that has been commented out.
_NUMBERS = r"-?\d++(?:\s++-?\d++)++"
# These are names only in a list of names.
_DOUBTFUL = r"(?i)0$|(?:var(?:iable)?|clause|literal|feature|constraint)s\b"


class NameComments:
    """Collects one file's name comments."""

    def __init__(self) -> None:
        self._variables, self._texts = array("i"), list[str]()
        self._is_plain = bytearray()

    def add(self, comment: bytes) -> bool:
        """Returns whether it has the form of a name comment."""
        if not (match := _COMMENT.match(comment)):
            return False
        form = next(group for group in range(1, _PLAIN + 1) if match[group])
        text = as_text(match[_PLAIN + 1])
        if comment.endswith(CUT_OFF):
            return True
        if form == _KMAX:
            text = text.split()[0]
        elif form == _PLAIN and len(text.split(maxsplit=1)) > 1:
            if re.fullmatch(_NUMBERS, text):
                return True
            text = typed[1] if (typed := re.fullmatch(_TYPED, text)) else text
        self._variables.append(int(match[form]))
        self._texts.append(text)
        self._is_plain.append(form == _PLAIN)
        return True

    def finish(self, variables: int) -> dict[int, str]:
        """Of several comments on one variable, the first of the likeliest gives its name."""
        chosen: dict[int, int] = {}
        for place, variable in enumerate(self._variables):
            if not 1 <= variable <= variables or self._is_prose(place):
                continue
            if variable not in chosen or self._rank(place) > self._rank(chosen[variable]):
                chosen[variable] = place
        return {variable: self._texts[place] for variable, place in chosen.items()}

    def _is_listed(self, place: int) -> bool:
        """Whether a comment next to it is on the variable next to its own."""
        numbers = self._variables
        return (place > 0 and numbers[place - 1] == numbers[place] - 1) or (
            place + 1 < len(numbers) and numbers[place + 1] == numbers[place] + 1
        )

    def _is_prose(self, place: int) -> bool:
        is_alone = self._is_plain[place] and not self._is_listed(place)
        return bool(is_alone and re.match(_DOUBTFUL, self._texts[place]))

    def _rank(self, place: int) -> tuple[bool, ...]:
        text = self._texts[place]
        is_doubtful, is_one_word = bool(re.match(_DOUBTFUL, text)), len(text.split()) == 1
        return not self._is_plain[place], not is_doubtful, self._is_listed(place), is_one_word
