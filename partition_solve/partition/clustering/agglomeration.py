"""Clause-similarity agglomerative clustering, the published method.

With A and B the variable sets of two clusters, sim(A, B) = |A ∩ B| / min(|A|, |B|). In each
pass every cluster in turn merges with its most similar one, if that reaches the threshold.
A merged cluster takes the place of the earlier of the two. Ties go to the cluster that shares
more variables, then to the larger, then to the earlier.
"""

from array import array

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    int_array,
    ints,
    longs,
    prefer_huge_pages,
    prefetch,
    priority_queue,
    refill,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import root_of

# A variable in very many clusters (its holders) would make a pass quadratic, so only a window of
# them is searched. The window is as wide as this much work allows, so small formulas are exact.
SEARCH_WORK = 2**24
MIN_WINDOW = 8
# Up to 64 variables with more holders than this, the hubs, are still counted exactly.
MIN_HUB = 64
# A cluster that absorbs a chain one link a pass would also be quadratic. After this many passes
# the smallest cluster goes next, which reaches a fixed point of the same rule.
ORDERED_PASSES = 32
# A large formula's time goes into cache misses, so loads are started this far ahead.
READ_AHEAD = cython.declare(cython.int, 4)
PREFETCHED = cython.declare(cython.int, 8)

Cluster = cython.struct(
    size=cython.int,  # |A|; too high only if a window hid a shared variable
    shared=cython.int,  # variables in common with the cluster whose turn it is
    visit=cython.uint,  # the last list of holders it was seen in
)
Link = cython.struct(variable=cython.int, next=cython.int)
Holders = cython.struct(
    start=cython.int, end=cython.int, turn=cython.int, hub=cython.int
)  # fmt: skip


@cython.final
@cython.cclass
class _Agglomeration:
    """A cluster that is not `unsettled` has no partner at the threshold."""

    threshold: cython.double
    live: cython.int
    window: cython.int
    turns: cython.int
    visits: cython.uint
    parent: vector[cython.int]  # union-find; a live cluster is its own parent
    clusters: vector[Cluster]
    hubs: vector[cython.ulonglong]  # which of the 64 most frequent variables each has, if any
    links: vector[Link]  # each cluster's variables, as a linked list that may hold repeats
    head: vector[cython.int]
    tail: vector[cython.int]
    variables: vector[Holders]  # each variable's range in `holders`
    holders: vector[cython.int]  # clusters, perhaps since merged
    neighbours: vector[cython.int]
    unsettled: vector[cython.char]

    def __init__(self, literals: array, offsets: array, top: int, threshold: float) -> None:
        self.threshold = threshold
        self.live = len(offsets) - 1
        self.window = max(MIN_WINDOW, SEARCH_WORK // (len(literals) + 1))
        self.variables.reserve(top + 1)
        prefer_huge_pages(self.variables.data(), (top + 1) * cython.sizeof(Holders))
        self.variables.resize(top + 1)
        refill(self.unsettled, self.live, True)
        self._link_variables(ints(literals), longs(offsets))
        self._index_holders()

    @cython.cfunc
    def _link_variables(self, lits: cython.p_int, start: cython.p_longlong) -> cython.int:
        self.links.reserve(start[self.live])
        self.clusters.reserve(self.live)
        self.parent.reserve(self.live)
        prefer_huge_pages(self.parent.data(), self.live * cython.sizeof(cython.int))
        prefer_huge_pages(self.links.data(), start[self.live] * cython.sizeof(Link))
        prefer_huge_pages(self.clusters.data(), self.live * cython.sizeof(Cluster))
        for c in range(self.live):
            first: cython.int = self.links.size()
            self.turns += 1
            for j in range(start[c], start[c + 1]):
                variable = cython.address(self.variables[variable_of(lits[j])])
                if variable.turn != self.turns:
                    variable.turn = self.turns
                    variable.end += 1
                    self.links.push_back(Link(variable_of(lits[j]), self.links.size() + 1))
            size: cython.int = self.links.size() - first
            self.clusters.push_back(Cluster(size, 0, 0))
            self.parent.push_back(c)
            self.head.push_back(first if size else -1)
            self.tail.push_back(first + size - 1)
            if size:
                self.links[first + size - 1].next = -1
        return 0

    @cython.cfunc
    def _index_holders(self) -> cython.int:
        frequent: list = []
        position: cython.int = 0
        for v in range(self.variables.size()):
            count = self.variables[v].end
            self.variables[v].start = self.variables[v].end = position
            position += count
            if count > max(self.window, MIN_HUB):
                frequent.append((-count, v))
        for bit, (_, hub) in enumerate(sorted(frequent)[:64]):
            self.variables[hub].hub = bit + 1
        self.hubs.resize(self.live if frequent else 0)
        self.holders.reserve(position)
        prefer_huge_pages(self.holders.data(), position * cython.sizeof(cython.int))
        self.holders.resize(position)
        for c in range(self.live):
            link = self.head[c]
            while link >= 0:
                variable = cython.address(self.variables[self.links[link].variable])
                self.holders[variable.end] = c
                variable.end += 1
                if variable.hub:
                    self.hubs[c] |= cython.cast(cython.ulonglong, 1) << (variable.hub - 1)
                link = self.links[link].next
        return 0

    @cython.cfunc
    def _meet_holders(self, variable: cython.pointer[Holders], a: cython.int) -> cython.void:
        """Count the variable as shared with each cluster in its window, and drop repeats."""
        self.visits += 1
        kept = first = max(variable.start, variable.end - self.window)
        for i in range(first, variable.end):
            b = root_of(self.parent.data(), self.holders[i])
            other = cython.address(self.clusters[b])
            if other.visit != self.visits:
                other.visit = self.visits
                self.holders[kept] = b
                kept += 1
                if b != a:
                    if other.shared == 0:
                        self.neighbours.push_back(b)
                        other.shared = 1
                        if not self.hubs.empty():
                            other.shared += _ones(self.hubs[a] & self.hubs[b])
                    other.shared += not variable.hub
        variable.end = kept

    @cython.cfunc
    @cython.exceptval(check=False)
    def _prefetch(self, link: cython.int, count: cython.int) -> cython.int:
        """Start loading the holders of the next variables; returns the link after them."""
        while count and link >= 0:
            variable = cython.address(self.variables[self.links[link].variable])
            for i in range(max(variable.start, variable.end - PREFETCHED), variable.end):
                prefetch(self.clusters.data() + self.parent[self.holders[i]])
            link = self.links[link].next
            count -= 1
        return link

    @cython.cfunc
    @cython.exceptval(check=False)
    def _prefetch_lists(self, a: cython.int) -> cython.void:
        """Prefetch for the clusters whose turn is near: their variables, then the holders."""
        if a + 2 * READ_AHEAD < self.head.size():
            near, far = self.head[a + READ_AHEAD], self.head[a + 2 * READ_AHEAD]
            for _ in range(READ_AHEAD):
                if near >= 0:
                    prefetch(self.holders.data() + self.variables[self.links[near].variable].start)
                    near = self.links[near].next
                if far >= 0:
                    prefetch(self.variables.data() + self.links[far].variable)
                    far = self.links[far].next

    @cython.cfunc
    def _meet_neighbours(self, a: cython.int) -> cython.void:
        """Fill `neighbours`; each one's `shared` becomes 1 + the variables it shares with a."""
        self.turns += 1
        self.neighbours.clear()
        self.clusters[a].size = 0
        link = self.head[a]
        ahead = self._prefetch(link, READ_AHEAD)
        while link >= 0:
            variable = cython.address(self.variables[self.links[link].variable])
            following = self.links[link].next
            ahead = self._prefetch(ahead, 1)
            if variable.turn == self.turns:
                self.links[self.tail[a]].next = following
            else:
                variable.turn = self.turns
                self.tail[a] = link
                self.clusters[a].size += 1
                self._meet_holders(variable, a)
            link = following

    @cython.cfunc
    def _take_turn(self, a: cython.int) -> cython.int:
        """Merge a with its most similar cluster. Returns the merged cluster, or -1."""
        self._meet_neighbours(a)
        best: cython.int = -1
        best_shared: cython.int = 0
        best_size: cython.int = 0
        best_similarity: cython.double = self.threshold
        for b in self.neighbours:
            shared, size = self.clusters[b].shared - 1, self.clusters[b].size
            self.clusters[b].shared = 0
            similarity = shared / cython.cast(cython.double, min(size, self.clusters[a].size))
            if similarity > best_similarity or (
                similarity == best_similarity
                and (
                    shared > best_shared
                    or (shared == best_shared and size > best_size)
                    or (shared == best_shared and size == best_size and b < best)
                )
            ):
                best, best_shared, best_size, best_similarity = b, shared, size, similarity
        self.unsettled[a] = False
        return -1 if best < 0 else self._merge(min(a, best), max(a, best), best_shared)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _merge(self, a: cython.int, b: cython.int, shared: cython.int) -> cython.int:
        self.parent[b] = a
        self.clusters[a].size += self.clusters[b].size - shared
        if not self.hubs.empty():
            self.hubs[a] |= self.hubs[b]
        self.links[self.tail[a]].next = self.head[b]
        self.tail[a] = self.tail[b]
        self.live -= 1
        return a

    @cython.cfunc
    def _ordered_pass(self, min_clusters: cython.int) -> cython.int:
        """Give each unsettled cluster a turn, and return the number of merges."""
        before = self.live
        pins: cython.longlong = 1
        for a in range(cython.cast(cython.int, self.clusters.size())):
            if self.parent[a] == a and self.unsettled[a] and self.live > min_clusters:
                if self.turns & 0xFFF == 0:
                    PyErr_CheckSignals()
                self._prefetch_lists(a)
                merged = self._take_turn(a)
                if merged >= 0:
                    # Only a cluster that meets both halves can have become more similar.
                    self.unsettled[merged] = True
                    for b in self.neighbours:
                        self.unsettled[b] = True
        for a in range(cython.cast(cython.int, self.clusters.size())):
            self.parent[a] = self.parent[self.parent[a]]
            pins += self.clusters[a].size if self.parent[a] == a else 0
        self.window = max(self.window, SEARCH_WORK // pins)
        return before - self.live

    @cython.cfunc
    @cython.exceptval(check=False)
    def _priority(self, a: cython.int) -> cython.longlong:
        return -((cython.cast(cython.longlong, self.clusters[a].size) << 32) + a)

    @cython.cfunc
    def _smallest_first(self, min_clusters: cython.int) -> cython.int:
        queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
        a: cython.int
        for a in range(self.clusters.size()):
            if self.parent[a] == a and self.unsettled[a]:
                queue.push(self._priority(a))
        while not queue.empty() and self.live > min_clusters:
            priority = queue.top()
            queue.pop()
            a = -priority & 0x7FFFFFFF
            if self.parent[a] != a:
                continue
            if priority != self._priority(a):
                queue.push(self._priority(a))
                continue
            merged = self._take_turn(a)
            if merged >= 0:
                self.neighbours.push_back(merged)
                for b in self.neighbours:
                    if not self.unsettled[b]:
                        self.unsettled[b] = True
                        queue.push(self._priority(b))
        return 0

    def run(self, min_clusters: int) -> array:
        for _ in range(ORDERED_PASSES):
            if not self._ordered_pass(min_clusters):
                break
        else:
            self._smallest_first(min_clusters)
        labels: vector[cython.int] = vector[cython.int](self.clusters.size())
        count: cython.int = 0
        for c in range(cython.cast(cython.int, labels.size())):
            if self.parent[c] == c:
                labels[c] = count
                count += 1
            else:
                labels[c] = labels[self.parent[c]]
        return int_array(labels)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _ones(bits: cython.ulonglong) -> cython.int:
    count: cython.int = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


def agglomerate(
    literals: array, offsets: array, top: int, threshold: float, min_clusters: int
) -> array:
    """The cluster of each clause, numbered from 0 in the order of their first clauses."""
    return _Agglomeration(literals, offsets, top, threshold).run(min(min_clusters, len(offsets)))
