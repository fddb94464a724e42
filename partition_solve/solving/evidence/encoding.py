"""Kernels between the text and the binary forms of proofs."""

from array import array

import cython
from cython.cimports.libc.stdlib import strtoll
from cython.cimports.libcpp.string import string, to_string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import append_literal, ints, sign_of, variable_of


def to_binary(lines: bytes, is_lrat: cython.bint) -> bytes:
    """Convert whole lines of a text proof, as we write them, to the binary format."""
    text: cython.p_char = lines
    end: cython.p_char = text + len(lines)
    binary: string = string()
    while text < end:
        word: cython.p_char = text
        if is_lrat:  # a deletion's own number is not kept
            strtoll(text, cython.address(word), 10)
            word += 1
        if word[0] == ord("d"):
            binary.append(b"d")
            text = word + 1
        else:
            binary.append(b"a")
        while text[0] != ord("\n"):
            number: cython.longlong = strtoll(text, cython.address(text), 10)
            code: cython.ulonglong = 2 * number if number >= 0 else 1 - 2 * number
            while code > 127:
                binary.push_back(code & 127 | 128)
                code >>= 7
            binary.push_back(code)
        text += 1
    return binary


@cython.final
@cython.cclass
class LratText:
    """CaDiCaL's binary LRAT as text, with the input's names for variables and clauses.

    CaDiCaL numbers input clauses and lemmas in one sequence as they arrive, but a checker numbers
    all the input's `clauses` first. `numbers` maps the early clause numbers, where the two differ.
    """

    names: array
    clauses: cython.longlong
    numbers: vector[cython.longlong]
    inputs_seen: cython.longlong
    last = cython.declare(cython.longlong, visibility="readonly")
    is_refuted = cython.declare(cython.bint, visibility="readonly")
    step: cython.p_const_uchar
    end: cython.p_const_uchar
    text: string

    def __init__(self, names: array, clauses: cython.longlong) -> None:
        self.names, self.clauses, self.last = names, clauses, clauses
        self.numbers.push_back(0)

    def translate(self, binary: bytes) -> bytes:
        self.step = binary
        self.end = self.step + len(binary)
        self.text.clear()
        while self.step < self.end and not self.is_refuted:
            is_lemma: cython.bint = self.step[0] == ord("a")
            self.step += 1
            if is_lemma:
                self._lemma()
            else:
                self._append(self.last)
                self.text.append(b"d ")
            while number := self._read():
                self._append(self._renumbered(number))
            self.text.append(b"0\n")
        return self.text

    @cython.cfunc
    def _lemma(self) -> cython.void:
        own = self._read()
        self._renumbered(own - 1)
        self.last += 1
        if self.inputs_seen < self.clauses:
            self.numbers.push_back(self.last)
        else:
            self.last = own
        self._append(self.last)
        self.is_refuted = True
        literal: cython.int = self._read()
        while literal:
            name = ints(self.names)[variable_of(literal)]
            append_literal(cython.address(self.text), sign_of(literal) * name)
            self.is_refuted, literal = False, self._read()
        self.text.append(b"0 ")

    @cython.cfunc
    def _renumbered(self, number: cython.longlong) -> cython.longlong:
        """Returns the checker's number. One that no lemma has had is the next input clause's."""
        if number < 0:
            return -self._renumbered(-number)
        while self.numbers.size() <= number and self.inputs_seen < self.clauses:
            self.inputs_seen += 1
            self.numbers.push_back(self.inputs_seen)
        if number < self.numbers.size():
            return self.numbers[number]
        return number

    @cython.cfunc
    def _read(self) -> cython.longlong:
        code: cython.longlong = 0
        for shift in range(0, 63, 7):
            if self.step == self.end:
                break
            byte: cython.longlong = self.step[0]
            self.step += 1
            code |= (byte & 127) << shift
            if byte < 128:
                return -(code >> 1) if code & 1 else code >> 1
        raise ValueError("the engine's trace is cut short")

    @cython.cfunc
    def _append(self, number: cython.longlong) -> cython.void:
        self.text.append(to_string(number))
        self.text.append(b" ")
