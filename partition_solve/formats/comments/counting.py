"""The comments that say what to count: projections, weights and multipliers.

They are the Model Counting Competition's, and those of ApproxMC, Arjun and miniC2D. Solving
ignores them, so a flaw in one is only recorded here, and raised by counting and listing.
"""

from __future__ import annotations

import re

from partition_solve.errors import InputError
from partition_solve.formats.streams import CUT_OFF, as_text
from partition_solve.formula import limits
from partition_solve.formula.formula import CountingNotes

_NUMBER = rb"[-+]?\.?\d[\d./e+-]*+"
_KINDS = {
    # "ind" also begins prose, which has no numbers.
    "show": rb"p\s+show\b:?|ind(?:[\s:,]*+$|[\s:,]++(?=\D*+\d))",
    "optshow": rb"p\s+optshow\b",
    "task": rb"t\s+(?=(?:p?w?|wp|a)mc\b)",
    "weight": rb"p\s+weight\b|weights(?:[\s:,]++%b){2}|w\s+-?\d++\s+(?:\d*+[./]\d|(?:%b\s*+)++$)"
    % (_NUMBER, _NUMBER),
    "multiplier": rb"must\s+multiply\s+by\b",
}
# These patterns are compiled on first use, since most files need neither.
_COMMENT = rb"(?i)c\s*+(?:%b)" % b"|".join(
    b"(?P<%b>%b)" % (k.encode(), v) for k, v in _KINDS.items()
)
_FACTOR = rb"\s*(?:2\s*(?:\*\*|\^)\s*(\d{1,9})|(\d++))(?:\s+0(?:\s+[^\s\d].*)?)?[\s\0\x1a]*"
# No program can set Python's limit on the digits that `int` reads below this.
_SAFE_DIGITS = 640


class CountingComments:
    """Collects one file's counting comments. `_first` has the first line of each kind."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._shown: set[int] = set()
        self._highest = (0, 0)  # the variable, and its line
        self._first: dict[str, int] = {}
        self._declared_size = (0, 0)  # the number, and its line
        self._multiplier = 1
        self._flaw: tuple[str, int] | None = None

    def add(self, comment: bytes, line: int) -> None:
        if not (match := re.match(_COMMENT, comment)):
            return
        kind, rest = match.lastgroup or "", comment[match.end() :]
        if kind == "task":
            task = re.split(rb"\W", rest.lower(), maxsplit=1)[0].decode()
            kind = task if task in ("mc", "pmc") else "weight"
        self._first.setdefault(kind, line)
        try:
            if kind in ("show", "multiplier") and rest.endswith(CUT_OFF):
                limit = limits.MAX_COMMENT_BYTES
                raise InputError(f"the line is longer than the limit of {limit} bytes")
            if kind == "multiplier":
                self._add_multiplier(rest, line)
            elif kind == "show":
                self._add_shown(rest, line)
        except InputError as error:
            self._flaw = self._flaw or (error.cause, line)

    def declare_size(self, size: int, line: int) -> None:
        """The header's optional third number: how many variables are shown."""
        self._declared_size = (size, line)

    def finish(self, variables: int) -> tuple[tuple[int, ...] | None, bool, CountingNotes]:
        """Returns the formula's fields `projection`, `weighted` and `counting`."""
        flaw = self._flaw or self._contradiction(variables)
        shown = tuple(sorted(self._shown)) if "show" in self._first and not flaw else None
        weight_line = self._first.get("weight")
        notes = CountingNotes(self._multiplier, self._source, weight_line, flaw)
        return shown, bool(weight_line), notes

    def _add_shown(self, text: bytes, line: int) -> None:
        closed = False
        for match in re.finditer(rb"[^\s,\x1a]+", text):
            token = match[0]
            number = re.fullmatch(rb"\+?(\d{1,9})(c.*)?", token)
            if closed and not re.fullmatch(rb"[-+]?\d+", token):
                return  # a remark
            if not number:
                shown = as_text(token[:20])
                raise InputError(f"'{shown}' in the projection is not a variable number")
            if not (variable := int(number[1])):
                closed = True
            elif closed:
                raise InputError("the projection goes on after its closing 0")
            else:
                self._shown.add(variable)
                if variable > self._highest[0]:
                    self._highest = (variable, line)
            if number[2]:
                return

    def _add_multiplier(self, text: bytes, line: int) -> None:
        if (first := self._first["multiplier"]) != line:
            raise InputError(f"a second multiplier; the first is on line {first}")
        if not (factor := re.fullmatch(_FACTOR, text)):
            raise InputError("the multiplier must be a whole number, such as 1024 or 2**10")
        exponent, digits = int(factor[1] or 0), factor[2] or b"1"
        if exponent > limits.MAX_VARIABLE or len(digits) > limits.MAX_MULTIPLIER_DIGITS:
            raise InputError("the multiplier is larger than the limit")
        self._multiplier = _long_integer(digits) << exponent

    def _contradiction(self, variables: int) -> tuple[str, int] | None:
        """Find comments that conflict. Model counters differ on what such a file means."""
        highest, line = self._highest
        if highest > variables:
            return f"variable {highest} is shown, but the formula has only {variables}", line
        show_line = self._first.get("show")
        if not show_line and (line := self._first.get("pmc", self._first.get("optshow", 0))):
            return "this line announces a projection, but there is no 'c p show' line", line
        size = len(self._shown) if show_line else variables
        if size < variables and (line := self._first.get("mc", 0)):
            return f"'c t mc' counts all variables, but line {show_line} shows some", line
        declared, line = self._declared_size
        if declared and declared != size:
            cause = f"the header declares {declared} shown variables"
            return f"{cause}, but the comments show {len(self._shown)}", line
        return None


def _long_integer(digits: bytes) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _long_integer(digits[:-half]) * scale + _long_integer(digits[-half:])
