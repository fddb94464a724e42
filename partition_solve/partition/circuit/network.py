"""The functions of a circuit's gates, as two-input ANDs and XORs. All that computes with a circuit
goes by these, and only proofs need its clauses.
"""

from array import array
from collections.abc import Iterable

import cython
from cython.cimports.libcpp.algorithm import find, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints
from cython.cimports.partition_solve.formula.containers import HashTable, column_of, spread
from cython.cimports.partition_solve.partition.circuit.network import END, FALSE, TRUE, cofactor

# A truth table over this many signals is one word.
TABLE_INPUTS = cython.declare(cython.int, 6)
MAX_PAIRED = cython.declare(cython.int, 32)


@cython.final
@cython.cclass
class Network:
    """Node 0 is false, then come the inputs, then each gate after its operands, and none twice.

    A signal is twice its node, plus 1 if it is negated. A model makes all `roots` true.
    `signals` has the signal of each variable of the formula that it was made from.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs, self.made = inputs, HashTable()
        self.left.resize(inputs + 1)
        self.right.resize(inputs + 1)
        self.is_xor.resize(inputs + 1)

    def __len__(self) -> int:
        """The number of gates."""
        return self.left.size() - self.inputs - 1

    def variable_signals(self) -> array:
        return int_array(self.signals)

    def root_signals(self) -> array:
        return int_array(self.roots)

    def gates_from(self, node: cython.size_t) -> tuple[array, array, array]:
        """For it and the later nodes: both operands, and whether it is an XOR."""
        left: vector[cython.int] = vector[cython.int]()
        right: vector[cython.int] = vector[cython.int]()
        is_xor: vector[cython.int] = vector[cython.int]()
        for later in range(node, self.left.size()):
            left.push_back(self.left[later])
            right.push_back(self.right[later])
            is_xor.push_back(self.is_xor[later])
        return int_array(left), int_array(right), int_array(is_xor)

    def set_signals(self, signals: array) -> None:
        self.signals.assign(ints(signals), ints(signals) + len(signals))

    def __reduce__(self) -> tuple:
        xors = bytes(self.is_xor.data()[: self.is_xor.size()])
        arrays = int_array(self.left), int_array(self.right), int_array(self.roots)
        return Network, (self.inputs,), (xors, *arrays, int_array(self.signals))

    def __setstate__(self, state: tuple) -> None:
        xors, left, right, roots, signals = state
        for node in range(self.inputs + 1, len(xors)):
            self._node(ints(left)[node], ints(right)[node], xors[node])
        self.roots.assign(ints(roots), ints(roots) + len(roots))
        self.set_signals(signals)

    @cython.ccall
    def both(self, a: cython.int, b: cython.int) -> cython.int:
        a, b = min(a, b), max(a, b)
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        x, y = a >> 1, b >> 1
        if a & b & 1 and x > self.inputs and not (self.is_xor[x] or self.is_xor[y]):  # noqa: SIM102
            # "Neither both of two signals, nor both of their negations" is an XOR.
            if self.left[x] ^ self.left[y] == 1 and self.right[x] ^ self.right[y] == 1:
                return self.differ(self.left[x], self.right[x])
        return self._node(a, b, False)

    @cython.ccall
    def differ(self, a: cython.int, b: cython.int) -> cython.int:
        sign = (a ^ b) & 1
        a, b = min(a, b) & ~1, max(a, b) & ~1
        return sign ^ (a ^ b if a in (FALSE, b) else self._node(a, b, True))

    @cython.cfunc
    def _node(self, a: cython.int, b: cython.int, is_xor: cython.bint) -> cython.int:
        if not self.known(a, b, is_xor):
            self.made.put(self.key(a, b, is_xor), self.left.size())
            self.left.push_back(a)
            self.right.push_back(b)
            self.is_xor.push_back(is_xor)
        return 2 * self.known(a, b, is_xor)

    @cython.cfunc
    def all_of(self, signals: cython.p_int, count: cython.int) -> cython.int:
        """It reorders the signals, to take the gates that exist and to make equal ones one."""
        sort(signals, signals + count)
        j: cython.int = 1
        while j < count <= MAX_PAIRED and count > 2:
            j += 1
            for i in range(j - 1):
                if self.known(signals[i], signals[j - 1], False):
                    signals[i] = self.both(signals[i], signals[j - 1])
                    signals[j - 1], count, j = signals[count - 1], count - 1, 1
                    sort(signals, signals + count)
                    break
        result: cython.int = TRUE
        for i in range(count):
            result = self.both(result, signals[i])
        return result

    @cython.cfunc
    def any_cube(self, cubes: cython.p_int, size: cython.int) -> cython.int:
        """The OR of some ANDs of signals, each of which is ended by END. If they have few signals,
        the result depends only on the function, and not on how it is written.
        """
        support: vector[cython.int] = vector[cython.int]()
        count: cython.int = 0
        for i in range(size):
            count += cubes[i] == END
        for i in range(size if count > 1 else 0):
            node: cython.int = cubes[i] & ~1
            is_new = node > 0 and find(support.begin(), support.end(), node) == support.end()
            if is_new and support.size() <= TABLE_INPUTS:
                support.push_back(node)
        if count > 1 and support.size() <= TABLE_INPUTS:
            sort(support.begin(), support.end())
            table = _table(cubes, size, cython.address(support))
            support.resize(TABLE_INPUTS)
            return self.of_table(table, support.data())
        support.clear()
        first: cython.int = 0
        for i in range(size):
            if cubes[i] == END:
                support.push_back(self.all_of(cubes + first, i - first) ^ 1)
                first = i + 1
        return self.all_of(support.data(), support.size()) ^ 1

    @cython.cfunc
    def of_table(self, table: cython.ulonglong, signals: cython.p_int) -> cython.int:
        """It finds the gates that an encoder or a preprocessor has joined into one, as far as they
        have no signal in common. The rest is split on one signal.
        """
        if table & 1:
            return self.of_table(~table, signals) ^ 1
        best: cython.int = -1
        fewest: cython.int = 4 * TABLE_INPUTS
        for i in range(TABLE_INPUTS):
            low, high = cofactor(table, i, 0), cofactor(table, i, 1)
            if table == column_of(i):
                return signals[i]
            cost = _support_size(low) + _support_size(high) * (low != ~high)
            if low != high and cost <= fewest:
                best, fewest = i, cost
        if best < 0:
            return FALSE
        for must_exist in range(1, -1, -1):
            for j in range(1, TABLE_INPUTS):
                for i in range(j):
                    joined = self._joining(table, signals, i, j, must_exist)
                    if joined != END:
                        return joined
        low, high = cofactor(table, best, 0), cofactor(table, best, 1)
        x, off, on = signals[best], self.of_table(low, signals), self.of_table(high, signals)
        if low == ~high:
            return self.differ(x, off)
        with_x = self.both(x, on) if low & ~high == 0 or high & ~low else on
        without_x = self.both(x ^ 1, off) if low & ~high else off
        return self.both(with_x ^ 1, without_x ^ 1) ^ 1

    @cython.cfunc
    def _joining(
        self,
        table: cython.ulonglong,
        signals: cython.p_int,
        i: cython.int,
        j: cython.int,
        must_exist: cython.bint,
    ) -> cython.int:
        """The function, if signals i and j enter it only through one gate; or else END."""
        parts: cython.ulonglong[4] = [0, 0, 0, 0]
        for k in range(4):
            parts[k] = cofactor(cofactor(table, i, k & 1), j, k >> 1)
        is_xor: cython.bint = parts[0] == parts[3] and parts[1] == parts[2] != parts[0]
        odd: cython.int = 1 if is_xor else -1  # a row in which that gate is true
        for k in range(4):
            if parts[k ^ 1] == parts[k ^ 2] == parts[k ^ 3] != parts[k]:
                odd = k
        if odd < 0:
            return END
        a, b = signals[i] ^ (~odd & 1) * (not is_xor), signals[j] ^ (~odd >> 1 & 1) * (not is_xor)
        if must_exist and not self.known(min(a, b) & ~is_xor, max(a, b) & ~is_xor, is_xor):
            return END
        fewer: cython.int[6] = [0, 0, 0, 0, 0, 0]
        for k in range(TABLE_INPUTS):
            fewer[k] = signals[k]
        fewer[i] = self.differ(a, b) if is_xor else self.both(a, b)
        return self.of_table(column_of(i) & parts[odd] | ~column_of(i) & parts[odd ^ 1], fewer)

    @cython.cfunc
    @cython.exceptval(check=False)
    def simulate(self, values: cython.p_ulonglong, words: cython.int) -> cython.void:
        """`values` has so many words of patterns for each node. Those of the inputs are given."""
        node: cython.size_t
        for node in range(self.inputs + 1, self.left.size()):
            a, b, own = self.left[node], self.right[node], values + words * node
            x, y = values + words * (a >> 1), values + words * (b >> 1)
            for w in range(words):
                own[w] = (
                    x[w] ^ y[w] if self.is_xor[node] else (x[w] ^ spread(a)) & (y[w] ^ spread(b))
                )

    def evaluate(self, inputs: Iterable[int]) -> array:
        """Returns a literal for each variable, given literals of nodes. Other inputs are false."""
        values: vector[cython.ulonglong] = vector[cython.ulonglong](self.left.size())
        for literal in inputs:
            values[abs(literal)] = literal > 0
        self.simulate(values.data(), 1)
        model: vector[cython.int] = vector[cython.int]()
        node: cython.int
        for node in range(1, self.signals.size()):
            model.push_back(
                node if (values[self.signals[node] >> 1] ^ self.signals[node]) & 1 else -node
            )
        return int_array(model)


@cython.cfunc
@cython.exceptval(check=False)
def _table(
    cubes: cython.p_int, size: cython.int, support: cython.pointer[vector[cython.int]]
) -> cython.ulonglong:
    table: cython.ulonglong = 0
    cube = spread(1)
    for i in range(size):
        if cubes[i] == END:
            table, cube = table | cube, spread(1)
        else:
            place: cython.int = 0
            while cubes[i] > TRUE and support[0][place] != cubes[i] & ~1:
                place += 1
            cube &= (column_of(place) if cubes[i] > TRUE else 0) ^ spread(cubes[i])
    return table


@cython.cfunc
@cython.exceptval(check=False)
def _support_size(table: cython.ulonglong) -> cython.int:
    size: cython.int = 0
    for i in range(TABLE_INPUTS):
        size += cofactor(table, i, 0) != table
    return size
