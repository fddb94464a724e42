"""Kernels that make one proof of the steps of several engines."""

from array import array

import cython
from cython.cimports.libc.stdlib import strtol
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    append_literal,
    int_array,
    ints,
    sign_of,
    variable_of,
)
from cython.cimports.partition_solve.engines.lemmas import clause_hash, end_of, read_step
from cython.cimports.partition_solve.solving.evidence.steps import count_of


@cython.final
@cython.cclass
class StepTranslator:
    """Translates one engine's proof steps. An engine may delete only its own lemmas, since others
    need the input's clauses. Its new variables get unique numbers after ``last_name[0]``.
    """

    names: array
    last_name: array
    invented: vector[cython.int]
    own: unordered_map[cython.ulonglong, cython.int]

    def __init__(self, names: array, last_name: array) -> None:
        self.names, self.last_name = names, last_name

    def translate(self, binary: bytes) -> tuple[bytes, bytes]:
        """Returns the lemmas and the deletions as text, both without the empty clause."""
        step: cython.p_const_uchar = binary
        end = end_of(binary)
        lemmas: string = string()
        deletions: string = string()
        clause: vector[cython.int] = vector[cython.int]()
        while step < end:
            is_deletion: cython.bint = step[0] == ord("d")
            step = read_step(step, cython.address(clause))
            if clause.empty():
                break
            key = clause_hash(clause.data(), clause.size())
            text = cython.address(lemmas)
            if not is_deletion:
                count_of(self.own, key)[0] += 1
            elif clause.size() > 1 and self.own.count(key):
                copies = count_of(self.own, key)
                copies[0] -= 1
                if not copies[0]:
                    self.own.erase(key)
                text = cython.address(deletions)
                text.append(b"d ")
            else:
                continue
            for literal in clause:
                append_literal(text, sign_of(literal) * self._name(variable_of(literal)))
            text.append(b"0\n")
        return lemmas, deletions

    def names_up_to(self, variables: cython.int) -> array:
        self._name(variables)
        return (self.names + int_array(self.invented))[: variables + 1]

    @cython.cfunc
    def _name(self, variable: cython.int) -> cython.int:
        index: cython.int = variable - len(self.names)
        if index < 0:
            return ints(self.names)[variable]
        while self.invented.size() <= index:
            ints(self.last_name)[0] += 1
            self.invented.push_back(ints(self.last_name)[0])
        return self.invented[index]


def renamed(lines: bytes, names: array, last: cython.int, suffix: cython.int) -> tuple[bytes, int]:
    """DRAT lines with variable v as ``names[v]``, and those beyond `names` numbered on from `last`.

    A literal `suffix` is added to each clause. Also returns the highest number that is now in use.
    """
    position: cython.p_char = lines
    end = position + len(lines)
    name, top = ints(names), len(names) - 1
    text: string = string()
    highest: cython.int = last
    while position < end:
        if position[0] == ord("d"):
            text.append(b"d ")
            position += 1
        literal: cython.int = strtol(position, cython.address(position), 10)
        while literal:
            variable: cython.int = variable_of(literal)
            variable = name[variable] if variable <= top else last + variable - top
            highest = max(highest, variable)
            append_literal(cython.address(text), sign_of(literal) * variable)
            literal = strtol(position, cython.address(position), 10)
        if suffix:
            append_literal(cython.address(text), suffix)
        text.append(b"0\n")
        position += 1
    return text, highest


def flat_text(clauses: array, names: array, deleted: cython.bint) -> bytes:
    """Returns DRAT steps that add or delete the clauses, which are each ended by 0."""
    literals, name = ints(clauses), ints(names)
    text: string = string()
    start: cython.Py_ssize_t = 0
    for end in range(len(clauses)):
        if literals[end]:
            continue
        if not deleted or end > start + 1:  # checkers do not agree on what deleting a unit means
            if deleted:
                text.append(b"d ")
            for i in range(start, end):
                x = literals[i]
                append_literal(cython.address(text), sign_of(x) * name[variable_of(x)])
            text.append(b"0\n")
        start = end + 1
    return text
