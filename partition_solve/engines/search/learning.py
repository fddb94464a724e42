"""Conflict analysis, for the CDCL that searches and for the one that serves the compiler."""

import cython
from cython.cimports.partition_solve.arrays import refill
from cython.cimports.partition_solve.engines.search.learning import NEEDED, REDUNDANT, SEEN
from cython.cimports.partition_solve.engines.search.watches import Watches

# A learnt clause with an LBD up to this survives one more reduction after it is used.
MIDDLE_LBD = cython.declare(cython.int, 6)
MAX_MINIMISE_DEPTH = cython.declare(cython.int, 200)


@cython.cclass
class Learner(Watches):
    """`mark` has an entry for each variable, which is 0 between conflicts."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def _lbd(self, codes: cython.p_int, size: cython.int) -> cython.int:
        """The number of decision levels among the literals; marks them in `level_seen`."""
        self.stamp += 1
        levels: cython.int = 0
        for i in range(size):
            level = self.level[codes[i] >> 1]
            levels += self.level_seen[level] != self.stamp
            self.level_seen[level] = self.stamp
        return levels

    @cython.cfunc
    def analyse(self, place: cython.int) -> cython.void:
        """Resolve back to the first unique implication point, whose negation is ``learnt[0]``.

        `marked` then has the variables that were met.
        """
        self.level_seen.resize(max(self.level_seen.size(), self.level_start.size() + 1))
        refill(self.learnt, 1, 0)
        unresolved: cython.int = 0
        index: cython.int = self.trail.size()
        while True:
            clause = self.clause(place)
            codes: cython.p_int = clause.codes
            if clause.learnt:
                clause.lbd = min(clause.lbd, self._lbd(codes, clause.size))
                clause.used = 1 + (clause.lbd <= MIDDLE_LBD)
            for i in range(clause.size):
                v = codes[i] >> 1
                if not self.mark[v] and self.level[v]:
                    self.mark[v] = SEEN
                    self.marked.push_back(v)
                    if self.level[v] == self.level_start.size():
                        unresolved += 1
                    else:
                        self.learnt.push_back(codes[i])
            index -= 1
            while not self.mark[self.trail[index] >> 1]:
                index -= 1
            unresolved -= 1
            if not unresolved:
                self.learnt[0] = self.trail[index] ^ 1
                return
            place = self.reason[self.trail[index] >> 1]

    @cython.cfunc
    def _implied(self, v: cython.int, depth: cython.int) -> cython.bint:
        """Whether the other literals of the learnt clause imply this one."""
        if not self.reason[v] or depth > MAX_MINIMISE_DEPTH:
            return False
        clause = self.clause(self.reason[v])
        codes: cython.p_int = clause.codes
        for i in range(clause.size):
            w = codes[i] >> 1
            if w == v or not self.level[w]:
                continue
            if not self.mark[w]:
                self.marked.push_back(w)
                self.mark[w] = NEEDED
                if self.level_seen[self.level[w]] == self.stamp and self._implied(w, depth + 1):
                    self.mark[w] = REDUNDANT
            if self.mark[w] == NEEDED:
                return False
        return True

    @cython.cfunc
    def minimise(self) -> cython.int:
        """Returns the level to jump back to. A literal of that level comes second."""
        self._lbd(self.learnt.data(), self.learnt.size())
        kept: cython.int = 1
        for i in range(1, self.learnt.size()):
            if not self._implied(self.learnt[i] >> 1, 0):
                self.learnt[kept] = self.learnt[i]
                kept += 1
        self.learnt.resize(kept)
        self._clear_marks()
        codes = self.learnt.data()
        for i in range(2, kept):
            if self.level[codes[i] >> 1] > self.level[codes[1] >> 1]:
                codes[1], codes[i] = codes[i], codes[1]
        return self.level[codes[1] >> 1] if kept > 1 else 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clear_marks(self) -> cython.void:
        for v in self.marked:
            self.mark[v] = 0
        self.marked.clear()
