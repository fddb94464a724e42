"""Genetic search after GASAT (Lardeux, Saubion and Hao): a population of assignments, crossover
guided by the clauses that the parents falsify, and tabu search on each child.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import copy_into, random_below
from cython.cimports.partition_solve.engines.local.walk import Walk

from partition_solve.formula.formula import Formula

POPULATION = cython.declare(cython.int, 16)
# Tabu search on a child makes this many flips for each variable.
FLIPS_PER_VARIABLE = cython.declare(cython.longlong, 100)
# A population that has not improved for this many children has converged, and is drawn anew.
MAX_STALE_CHILDREN = cython.declare(cython.int, 100)


@cython.final
@cython.cclass
class Genetic(Walk):
    population: vector[vector[cython.char]]
    fitness: vector[cython.int]  # falsified clauses
    tabu_until: vector[cython.longlong]
    born_at: cython.longlong
    stale: cython.int

    def __init__(self, formula: Formula, seed: int) -> None:
        Walk.__init__(self, formula, seed, True)
        self.tabu_until.resize(self.variables + 1)

    @cython.cfunc
    def step(self) -> cython.void:
        self._tabu_move()
        grown: cython.bint = self.flips - self.born_at > FLIPS_PER_VARIABLE * self.variables
        if grown and not self.falsified.empty():
            self._admit_child()
            self.born_at = self.flips
            if self.population.size() < POPULATION:
                self.randomise()
            else:
                self._cross(self._parent(), self._parent())

    @cython.cfunc
    def _tabu_move(self) -> cython.void:
        """Make the best flip in a falsified clause. A tabu flip must beat the best so far."""
        random = cython.address(self.random)
        best: cython.int = self.codes[self.start[self.random_falsified()]] >> 1
        best_gain: cython.int = -self.clauses
        ties: cython.int = 0
        falsified: cython.int = self.falsified.size()
        for i in range(min(falsified, 256)):
            for j in range(self.start[self.falsified[i]], self.start[self.falsified[i] + 1]):
                v = self.codes[j] >> 1
                gain = self.makes[v] - self.breaks[v]
                allowed: cython.bint = self.tabu_until[v] <= self.flips
                if gain >= best_gain and (allowed or falsified - gain < self.fewest):
                    ties = 1 if gain > best_gain else ties + 1
                    if random_below(random, ties) == 0:
                        best, best_gain = v, gain
        self.flip(best)
        # Near the tenure that Mazure, Saïs and Grégoire found best; chance breaks cycles.
        tenure: cython.int = 3 + self.variables // 50
        self.tabu_until[best] = self.flips + tenure // 2 + random_below(random, tenure + 1)

    @cython.cfunc
    def _admit_child(self) -> cython.void:
        """The child's best assignment replaces the worst individual, unless it is worse."""
        worst: cython.int = 0
        self.stale += 1
        fittest: cython.bint = True
        for i in range(self.population.size()):
            fittest &= self.fewest < self.fitness[i]
            if self.fitness[i] > self.fitness[worst]:
                worst = i
        if fittest:
            self.stale = 0
        if self.stale > MAX_STALE_CHILDREN:
            self.population.clear()
            self.fitness.clear()
        elif self.population.size() < POPULATION:
            self.population.push_back(self.best)
            self.fitness.push_back(self.fewest)
        elif self.fewest <= self.fitness[worst]:
            copy_into(self.population[worst], self.best)
            self.fitness[worst] = self.fewest

    @cython.cfunc
    @cython.exceptval(check=False)
    def _parent(self) -> cython.p_char:
        """Returns the fitter of two random individuals."""
        a = random_below(cython.address(self.random), POPULATION)
        b = random_below(cython.address(self.random), POPULATION)
        if self.fitness[b] < self.fitness[a]:
            a = b
        return self.population[a].data()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _satisfies(self, truth: cython.p_char, clause: cython.int) -> cython.bint:
        satisfied: cython.bint = False
        for j in range(self.start[clause], self.start[clause + 1]):
            satisfied |= truth[self.codes[j] >> 1] != self.codes[j] & 1
        return satisfied

    @cython.cfunc
    def _cross(self, mother: cython.p_char, father: cython.p_char) -> cython.void:
        """Each value comes from either parent. A clause that one of them falsifies takes its
        values from the other; if both do, it gets the flip that gains most.
        """
        for v in range(1, self.variables + 1):
            self.truth[v] = mother[v]
            if random_below(cython.address(self.random), 2):
                self.truth[v] = father[v]
        self.restart()
        for c in range(self.clauses):
            by_mother, by_father = self._satisfies(mother, c), self._satisfies(father, c)
            if self.states[c].true_count or (by_mother and by_father):
                continue
            donor: cython.p_char = mother if by_mother else father
            best: cython.int = self.codes[self.start[c]] >> 1
            for j in range(self.start[c], self.start[c + 1]):
                v = self.codes[j] >> 1
                if self.truth[v] != donor[v] and (by_mother or by_father):
                    self.flip(v)
                if self.makes[v] - self.breaks[v] > self.makes[best] - self.breaks[best]:
                    best = v
            if not self.states[c].true_count:
                self.flip(best)
