"""Reading and writing DIMACS CNF. docs/formats.md lists what is accepted."""

from __future__ import annotations

import re
import warnings
from array import array
from collections.abc import Callable

from partition_solve.errors import InputError, InputWarning, LimitError, located
from partition_solve.formats.comments.counting import CountingComments
from partition_solve.formats.comments.names import NameComments
from partition_solve.formats.scanner import BadToken, Scanner
from partition_solve.formats.streams import Source, as_text, opened, source_name, text_chunks
from partition_solve.formula import limits
from partition_solve.formula.clauses import clause_text
from partition_solve.formula.formula import Formula, with_clauses

_HEADER = re.compile(rb"p\s*g?cnf\s+\+?(\d+)\s+\+?(\d+)(?:\s+\+?(\d{1,9}))?[\s\x1a]*(c.*)?", re.I)
# A header that is off by more than this share says nothing about where clauses end.
_HEADER_SLACK = 0.1
_BEGINNING_BYTES = 1 << 16


def read_dimacs(source: Source, *, strict: bool = False, relaxed: bool = False) -> Formula:
    """Read a path, ``"-"`` (standard input) or a binary file, plain or compressed.

    Raises `InputError` with the line and cause. A harmless flaw gives an `InputWarning`,
    or an error if `strict`. A file with fewer clauses than it declares is read only if `relaxed`.
    """
    return Reader(source_name(source), strict, relaxed).read(source)


class Reader:
    """Reads one file. With ``keep=False`` it only checks it, and stores at most its names."""

    def __init__(
        self,
        name: str,
        strict: bool = False,
        relaxed: bool = False,
        *,
        keep: bool = True,
        keep_names: bool = False,
        warn: Callable[[str], None] = lambda text: warnings.warn(text, InputWarning, stacklevel=6),
    ) -> None:
        self._name, self._strict, self._keep, self._warn = name, strict, keep, warn
        self._scanner, self._keep_names, self._relaxed = Scanner(), keep or keep_names, relaxed
        self._literals, self._offsets, self._lines = array("i"), array("q", [0]), array("q")
        self._groups = array("i")
        self._header: tuple[int, int] | None = None
        self._header_line = 1
        self._beginning = b""
        self._cubes: list[list[int]] | None = None  # of iCNF
        self._names = NameComments()
        self._counting = CountingComments(name)
        self._literals_at_end_mark: int | None = None

    @property
    def literal_count(self) -> int:
        return self._scanner.literal_count

    def read(
        self,
        source: Source,
        max_bytes: int = limits.MAX_TEXT_BYTES,
        report: Callable[[int], None] = lambda _: None,
    ) -> Formula:
        """`report` gets the number of clauses so far, now and then."""
        with opened(source, self._name) as file:
            for chunk in text_chunks(file, max_bytes):
                self._beginning += chunk[: _BEGINNING_BYTES - len(self._beginning)]
                self._scan(chunk)
                report(self._scanner.clause_count)
            return self._finish()

    def _scan(self, chunk: bytes) -> None:
        scanner = self._scanner
        try:
            literals, offsets, lines, groups = scanner.scan(chunk, self._text)
        except BadToken as error:
            raise self._bad_token(chunk[error.args[0] :][:60]) from None
        if scanner.literal_count > limits.MAX_LITERALS or scanner.clause_count > limits.MAX_CLAUSES:
            raise LimitError("more literals or clauses than the limit", line=scanner.line)
        if self._keep:
            self._literals.extend(literals)
            self._offsets.extend(offsets)
            self._lines.extend(lines)
            self._groups.extend(groups)

    def _text(self, text: bytes) -> None:
        """Take a line, or the rest of one, that does not start with a number."""
        if text[:1] in b"cC":
            if self._keep_names and not self._names.add(text, bool(self._header)) and self._keep:
                self._counting.add(text, self._scanner.line)
        elif re.match(rb"p\s*(g|inc)?cnf\b(?!\+)", text, re.I):
            self._read_header(text)
        elif self._cubes is not None and re.match(rb"a\s", text):
            self._read_cube(text, self._cubes)
        elif text.strip(b"\x1a \t") == b"%":  # SATLIB's files end in this line and one with 0
            if self._literals_at_end_mark is None:
                self._literals_at_end_mark = self._scanner.literal_count
                self._scanner.ignore_zeros = True
        else:
            raise self._bad_token(text)

    def _read_header(self, text: bytes) -> None:
        line = self._scanner.line
        match = _HEADER.fullmatch(text)
        if not match and not re.fullmatch(rb"p\s*inccnf[\s\x1a]*(c.*)?", text, re.I):
            raise InputError("the header must be 'p cnf VARIABLES CLAUSES'", line=line)
        if self._header or self._cubes is not None:
            cause = f"a second header; the first is on line {self._header_line}"
            raise InputError(cause, line=line)
        if self._scanner.clause_count or self._scanner.literal_count:
            raise InputError("the header comes after clauses", line=line)
        self._header_line = line
        if not match:
            self._cubes = []
            return
        for digits, limit, what in (
            (match[1], limits.MAX_VARIABLE, "variables"),
            (match[2], limits.MAX_CLAUSES, "clauses"),
        ):
            if len(digits) > 20 or int(digits) > limit:
                raise LimitError(f"the header has more {what} than the limit of {limit}", line=line)
        self._header = int(match[1]), int(match[2])
        if re.match(rb"p\s*g", text, re.I):
            self._scanner.has_groups = True
        else:
            self._counting.declare_size(int(match[3] or 0), line)

    def _read_cube(self, text: bytes, cubes: list[list[int]]) -> None:
        scanner = self._scanner
        *words, last = re.split(rb"[cC\x1a]", text)[0].split()[1:] or [b""]
        for word in words:
            if not re.fullmatch(rb"[-+]?\d{1,9}", word) or abs(int(word)) > limits.MAX_VARIABLE:
                raise self._bad_token(word)
        if scanner.open_length:
            raise InputError("the clause before this cube has no closing 0", line=scanner.line)
        if last != b"0" or 0 in (cube := list(map(int, words))):
            raise InputError("an 'a' line must have one cube, ended by 0", line=scanner.line)
        if self._keep or not cubes:
            cubes.append(cube)

    def _bad_token(self, text: bytes) -> InputError:
        line = self._scanner.line
        token = text.split()[0][:24]
        if re.fullmatch(rb"[-+]?\d+", token):
            cause = f"literal {as_text(token)} is above the variable limit of {limits.MAX_VARIABLE}"
            return LimitError(cause, line=line)
        from partition_solve.formats.foreign import foreign_format

        if other := foreign_format(text, self._beginning, self._header is not None):
            return InputError(other, line=line)
        if token.lower() == b"p":
            return InputError(f"'{as_text(text[:24])}' is not a 'p cnf' header", line=line)
        return InputError(f"'{as_text(token)}' is not an integer", line=line)

    def _finish(self) -> Formula:
        scanner = self._scanner
        if self._literals_at_end_mark not in (None, scanner.literal_count):
            raise InputError("clauses follow the closing '%'", line=scanner.last_literal_line)
        count = self._count_clauses()
        variables = self._header[0] if self._header else scanner.top
        if scanner.top > variables:
            self._flaw(f"the header declares {variables} variables, but {scanner.top} is used")
        if scanner.open_length:
            self._flaw("the last clause has no closing 0", scanner.last_literal_line)
            self._offsets.append(len(self._literals))
            self._groups.extend([scanner.group] * scanner.has_groups)
        del self._offsets[count + 1 :], self._groups[count:]
        variables = max(variables, scanner.top, *(abs(x) for c in self._cubes or () for x in c))
        names, counting = self._names.finish(variables), self._counting.finish(variables)
        self._lines.extend((count, 0))
        places = self._lines, self._groups
        formula = Formula(self._literals, self._offsets, variables, names, *counting, *places)
        if self._cubes and self._keep:
            from partition_solve.formats.cubes import one_of

            return with_clauses(formula, one_of(self._cubes, variables))
        return formula

    def _count_clauses(self) -> int:
        """Returns the number of clauses, and reports any disagreement with the header."""
        scanner = self._scanner
        count = scanner.clause_count + (scanner.open_length > 0)
        empty = 0 if scanner.open_length else scanner.empty_at_end
        declared = self._header[1] if self._header else None
        if declared is not None and count - empty <= declared <= count:
            if count > declared:
                cause = f"a stray 0 follows the {declared} declared clauses"
                self._flaw(cause, scanner.last_zero_line)
            return declared
        if self._lacks_terminators(count, declared):
            cause = "this line has no closing 0, but the lines look like one clause each"
            raise InputError(f"terminators are missing: {cause}", line=scanner.first_run_on_line)
        if self._cubes is not None:  # iCNF declares no count
            if scanner.open_length:
                cause = "the file is cut short inside a clause"
                raise InputError(cause, line=scanner.last_literal_line)
            return count
        if declared is None:
            if not count:
                from partition_solve.formats.foreign import foreign_format

                cause = "the file is empty: it has no header and no clauses"
                raise InputError(foreign_format(b"", self._beginning, False) or cause, line=1)
            cause = "there is no 'p cnf' header"
        elif scanner.open_length and count < declared:
            cause = f"the file is cut short: it ends inside clause {count} of {declared}"
            raise InputError(cause, line=scanner.last_literal_line)
        elif count < declared and not self._relaxed:
            raise InputError(
                f"the file is cut short: the header declares {declared} clauses, but there are "
                f"{count}; if the header is wrong and the file is whole, give --relaxed",
                line=max(scanner.last_zero_line, self._header_line),
            )
        else:
            cause = f"the header declares {declared} clauses, but there are {count}"
        if scanner.run_ons:
            cause += f"; line {scanner.first_run_on_line} has no closing 0, so its clause goes on"
        if empty:
            cause += f"; the 0 on line {scanner.last_zero_line} is an empty clause"
        self._flaw(cause)
        return count

    def _lacks_terminators(self, count: int, declared: int | None) -> bool:
        """Whether clauses that span lines more likely lack a 0 than were wrapped."""
        scanner = self._scanner
        if not scanner.run_ons:
            return False
        if declared is not None:
            miss = abs(count + scanner.run_ons - declared)
            if miss <= min(abs(count - declared), max(2, _HEADER_SLACK * declared)):
                return True
        return not scanner.clause_count or scanner.lines_look_like_clauses()

    def _flaw(self, cause: str, line: int | None = None) -> None:
        if self._strict:
            raise InputError(cause, line=line or self._header_line)
        self._warn(located(cause, self._name, line or self._header_line))


def dimacs_text(formula: Formula) -> bytes:
    header = b"p cnf %d %d\n" % (formula.variables, len(formula))
    return header + clause_text(formula.literals, formula.offsets)
