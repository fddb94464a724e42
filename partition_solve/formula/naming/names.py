"""Literals by the names that a file gives its variables."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from partition_solve.errors import UsageError, printable
from partition_solve.formula.formula import Formula
from partition_solve.formula.limits import MAX_VARIABLE
from partition_solve.formula.naming.spelling import (
    MARKED,
    NUMBER,
    Word,
    appearance,
    as_typed,
    quoted,
    unquoted,
)
from partition_solve.wording import counted

MAX_SUGGESTIONS = 3
MAX_SHOWN = 80


def name_of(formula: Formula, literal: int) -> str:
    """No other literal has this name. A variable without a name has its number."""
    return "-" * (literal < 0) + formula.distinct_names.get(abs(literal), str(abs(literal)))


def listed_name(formula: Formula, literal: int) -> str:
    """For a line of text that has other words too."""
    return printable(quoted(name_of(formula, literal)))


def literals_of(formula: Formula, words: Iterable[Word], flag: str = "--assume") -> tuple[int, ...]:
    """Raises `UsageError` for a word that means no literal, or that can mean several."""
    resolver = _Resolver(formula, flag)
    return tuple(literal for word in words for literal in resolver.literals(word))


def known_literals(
    formula: Formula, words: Iterable[Word], flag: str = "--assume"
) -> tuple[int, ...]:
    """Also refuses a number above the formula's variables, which would add models."""
    literals = literals_of(formula, words, flag)
    if cause := unknown_variable(formula, literals, flag):
        raise UsageError(cause)
    return literals


def unknown_variable(formula: Formula, literals: Iterable[int], flag: str) -> str | None:
    if (highest := max(map(abs, literals), default=0)) <= formula.variables:
        return None
    size = counted(formula.variables, "variable")
    return f"{flag}: there is no variable {highest}; the formula has {size}"


def assumption_warning(formula: Formula, words: Iterable[Word]) -> str | None:
    """Solving allows a new variable, as PySAT does, but it is more likely a slip."""
    cause = unknown_variable(formula, literals_of(formula, words), "--assume")
    return cause and f"{cause}, so assuming it restricts nothing"


class _Resolver:
    def __init__(self, formula: Formula, flag: str) -> None:
        self._formula, self._flag = formula, flag

    @cached_property
    def _variables(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for variable, name in self._formula.names.items():
            found[as_typed(name)].append(variable)
        return found

    def literals(self, word: Word) -> list[int]:
        if not isinstance(word, str):
            return [word]
        meanings = self._meanings(word)
        if len(meanings) > 1:
            raise self._error(self._ambiguity(word, meanings))
        if meanings:
            if abs(meanings[0]) > MAX_VARIABLE:
                raise self._error(f"{word} is above the variable limit of {MAX_VARIABLE}")
            return meanings if meanings[0] else []  # a list may end in 0, as a clause does
        # Commas part words too, unless they belong to a name.
        if (stripped := word.strip(",")) != word:
            return self.literals(stripped) if stripped else []
        if "," in word and unquoted(word) == word:
            return [x for piece in word.split(",") if piece for x in self.literals(piece)]
        raise self._error(self._unknown(unquoted(word).removeprefix("-")[:MAX_SHOWN]))

    def _meanings(self, word: str) -> list[int]:
        text = unquoted(word)
        readings = [(1, text)] + [(-1, text[1:])] * (as_typed(text[:1]) == "-")
        found = [sign * v for sign, name in readings for v in self._named(name)]
        if re.fullmatch(NUMBER, number := as_typed(word)) and text == word:
            is_variable = 0 < abs(int(number)) <= self._formula.variables
            found += [int(number)] * (is_variable or not found)
        return list(dict.fromkeys(found))

    def _named(self, name: str) -> list[int]:
        names = self._formula.names
        if marked := re.fullmatch(MARKED, name):
            variable = int(marked[2])
            if variable and as_typed(marked[1]) in ("", as_typed(names.get(variable, ""))):
                return [variable]
        alike = self._variables.get(as_typed(name), [])
        return [v for v in alike if appearance(names[v]) == appearance(name)] or alike

    def _ambiguity(self, word: str, meanings: list[int]) -> str:
        first, second = map(abs, meanings[:2])
        ways = [
            "-" * (x < 0) + f"{self._formula.names.get(abs(x), '')[:MAX_SHOWN]}#{abs(x)}"
            for x in meanings[:2]
        ]
        if re.fullmatch(NUMBER, word) and int(word) == meanings[1]:
            return (
                f"{word} is the name of variable {first}, and the number of another; write "
                f"{ways[0]} for the name, or {'-' * (meanings[1] < 0)}#{second} for the number"
            )
        shown = unquoted(word)[:MAX_SHOWN]
        cause = f"'{shown}' can mean variable {first} or {second}"
        if meanings[0] * meanings[1] > 0:
            cause = f"variables {first} and {second} are both named '{shown[meanings[0] < 0 :]}'"
        return f"{cause}; write {' or '.join(map(quoted, ways))}"

    def _unknown(self, typed: str) -> str:
        if re.fullmatch(NUMBER, typed):
            return f"no variable is named '{typed}'; in quotes or in a list, text is always a name"
        if not self._formula.names:
            return f"'{typed}' is not a literal such as 3 or -3, and the formula has no names"
        return f"no variable is named '{typed}'{_suggestion(typed, self._formula.names.values())}"

    def _error(self, cause: str) -> UsageError:
        return UsageError(printable(f"{self._flag}: {cause}"))


def _suggestion(typed: str, names: Iterable[str]) -> str:
    from difflib import get_close_matches

    folded, spelling = typed.casefold(), {name.casefold(): name for name in names}
    near = sorted((name for name in spelling if name.startswith(folded)), key=len)
    near += get_close_matches(folded, spelling, MAX_SUGGESTIONS, 0.7)
    near += sorted((name for name in spelling if folded in name), key=len)
    shown = [quoted(spelling[name]) for name in dict.fromkeys(near)][:MAX_SUGGESTIONS]
    return f"; did you mean {' or '.join(shown)}?" if shown else ""
