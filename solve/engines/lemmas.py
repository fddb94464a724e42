"""Kernels over DRAT text, as engines trace it."""

from array import array

import cython
from cython.cimports.libc.stdlib import strtol
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition.arrays import append_literal, ints, literal_of, sign_of, variable_of


def binary_to_text(binary: bytes) -> bytes:
    """A step is "a" or "d", then literal codes in groups of 7 bits, then a zero byte."""
    data: cython.p_const_uchar = binary
    size = len(binary)
    if size and data[size - 1] != 0:
        raise ValueError("the engine's trace is cut short")
    text: string = string()
    i: cython.Py_ssize_t = 0
    while i < size:
        if data[i] == ord("d"):
            text.append(b"d ")
        elif data[i] != ord("a"):
            raise ValueError("the engine's trace is not binary DRAT")
        i += 1
        while data[i]:
            code: cython.uint = 0
            shift: cython.int = 0
            while data[i] & 128:
                code |= (data[i] & 127) << shift
                shift += 7
                i += 1
            append_literal(cython.address(text), literal_of(code | data[i] << shift))
            i += 1
        text.append(b"0\n")
        i += 1
    return text


def translate(
    trace: bytes, outer: array, write: cython.bint, deletions: cython.bint, short: cython.size_t
) -> tuple[bytes, list[list[int]]]:
    """With variable v renamed ``outer[v]``: the trace if `write`, with or without `deletions`,
    and its lemmas of 1 to `short` literals.
    """
    position: cython.p_char = trace
    end = position + len(trace)
    name, top = ints(outer), len(outer) - 1
    text: string = string()
    clause: vector[cython.int] = vector[cython.int]()
    found: list = []
    while position < end:
        deleted: cython.bint = position[0] == ord("d")
        if position[0] > 32 and (deletions or not deleted):
            position += deleted
            clause.clear()
            literal: cython.int = strtol(position, cython.address(position), 10)
            while literal:
                if variable_of(literal) > top:
                    raise ValueError("the engine's trace has a variable of its own")
                clause.push_back(sign_of(literal) * name[variable_of(literal)])
                literal = strtol(position, cython.address(position), 10)
            if not deleted and 0 < clause.size() <= short:
                found.append(clause)
            # The writer of the proof adds the empty clause: Glucose logs one even when only the
            # assumptions fail. What it follows from must still be there by then.
            deletions &= not clause.empty()
            if write and not clause.empty():
                if deleted:
                    text.append(b"d ")
                for literal in clause:
                    append_literal(cython.address(text), literal)
                text.append(b"0\n")
        while position < end and position[0] != 10:
            position += 1
        position += 1
    return text, found
