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
# Exporters put a type, and perhaps a default, after a symbol.
_TYPED = (
    r"(\S+)\s+(?:choice_|hidden_)?"
    r"(?:(?:bool|tristate)(?:\s+[ymn])?|numeric(?:\s+-?\d\w*)?|nonbool(?:\s+(?:\S+|\".*\"))?)"
)
# This is no phrase such as "Use bool", even if the other names have no types.
_SURELY_TYPED = r"[^a-z\s]+\s|.*_|\S+\s+nonbool"
_COUNTED = r"(?:var(?:iable)?|clause|literal|feature|constraint)s"
# A row of a table, a clause that has been commented out, or a list of sizes.
_PROSE = rf"-?\d++(?:\s++-?\d++)++$|{_COUNTED}(?:,|\s+and)?\s+\d+\s+[a-z]"
# These are names only in a list of names.
_DOUBTFUL = rf"0$|{_COUNTED}(?:\s|$)"


class NameComments:
    """Collects one file's name comments."""

    def __init__(self) -> None:
        self._variables, self._texts = array("i"), list[str]()
        self._is_plain, self._is_after_header = bytearray(), bytearray()

    def add(self, comment: bytes, is_after_header: bool) -> bool:
        """Returns whether it has the form of a name comment."""
        if not (match := _COMMENT.match(comment)):
            return False
        form = next(group for group in range(1, _PLAIN + 1) if match[group])
        text = as_text(match[_PLAIN + 1])
        if not (comment.endswith(CUT_OFF) or (form == _PLAIN and re.match(_PROSE, text))):
            self._variables.append(int(match[form]))
            self._texts.append(text.split()[0] if form == _KMAX else text)
            self._is_plain.append(form == _PLAIN)
            self._is_after_header.append(is_after_header)
        return True

    def finish(self, variables: int) -> dict[int, str]:
        chosen: dict[int, int] = {}
        for place, variable in enumerate(self._variables):
            if not 1 <= variable <= variables or self._is_prose(place):
                continue
            if variable not in chosen or self._overrides(place, chosen[variable]):
                chosen[variable] = place
        names = {variable: self._texts[place] for variable, place in chosen.items()}
        plain = (v for v, place in chosen.items() if self._is_plain[place])
        typed = {v: match[1] for v in plain if (match := re.fullmatch(_TYPED, names[v]))}
        if len(typed) <= max(1, len(names) / 2):
            typed = {v: name for v, name in typed.items() if re.match(_SURELY_TYPED, names[v])}
        return names | typed

    def _is_listed(self, place: int) -> bool:
        """Whether a comment next to it is on the variable next to its own."""
        numbers = self._variables
        return (place > 0 and numbers[place - 1] == numbers[place] - 1) or (
            place + 1 < len(numbers) and numbers[place + 1] == numbers[place] + 1
        )

    def _is_prose(self, place: int) -> bool:
        is_alone = self._is_plain[place] and not self._is_listed(place)
        return bool(is_alone and re.match(_DOUBTFUL, self._texts[place]))

    def _overrides(self, later: int, earlier: int) -> bool:
        """The first comment on a variable counts, unless it is rather prose above the names."""
        if not self._is_plain[earlier] or not self._is_plain[later]:
            return bool(self._is_plain[earlier])
        is_near = self._is_after_header[earlier] == self._is_after_header[later]
        is_listed = is_near and self._is_listed(later) and not self._is_listed(earlier)
        is_phrase = len(self._texts[earlier].split()) > 1
        is_doubtful = [bool(re.match(_DOUBTFUL, self._texts[k])) for k in (earlier, later)]
        return (is_listed and is_phrase) or is_doubtful == [True, False]
