"""A partition of a formula's clauses into clusters, and what can be said about it."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from functools import cached_property
from itertools import combinations
from typing import Any

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.labels import cluster_variables, members
from partition_solve.partition.clustering import cost
from partition_solve.records import Record

# Up to this many clusters that share a variable are all linked to each other. More are linked only
# to the first, so that the cluster graph stays linear in size.
MAX_CLIQUE = 24


class Partition(Record):
    """Clause c of `formula` is in cluster ``labels[c]``; both count from 0.

    `fixed` are the literals that unit propagation made true. `explanation` says how the
    partition was chosen, and `repeat_with` has options that give it again.
    """

    formula: Formula
    labels: array[int]
    fixed: list[int]
    cluster_sizes: list[int]
    cluster_variable_counts: list[int]
    cluster_cuts: list[list[int]]
    given_threshold: float | None = None
    explanation: str = ""
    seconds: float = 0.0
    repeat_with: str = ""

    def __len__(self) -> int:
        return len(self.cluster_sizes)

    def __repr__(self) -> str:
        return f"<Partition: {len(self)} clusters, {len(self.cut_variables)} cut variables>"

    @cached_property
    def clusters(self) -> list[list[int]]:
        """For each cluster, the positions of its clauses in the formula."""
        return [clauses.tolist() for clauses in members(self.labels, len(self))]

    @cached_property
    def cut_variables(self) -> list[int]:
        """The variables in more than one cluster that unit propagation does not fix."""
        return sorted({variable for cut in self.cluster_cuts for variable in cut})

    @property
    def largest_share(self) -> float:
        return max(self.cluster_sizes, default=0) / max(len(self.formula), 1)

    @cached_property
    def threshold(self) -> float:
        """The given threshold, or else the first hundredth at which no two clusters would merge."""
        if self.given_threshold is not None:
            return self.given_threshold
        return min(max(self.similarities.values(), default=0) + 1, 100) / 100

    @cached_property
    def similarities(self) -> Counter[tuple[int, int]]:
        """The similarity of each pair of clusters that share a variable, in whole percent."""
        sizes = self.cluster_variable_counts
        shared = links(self.cluster_cuts).items()
        return Counter({(a, b): 100 * n // min(sizes[a], sizes[b]) for (a, b), n in shared})

    @cached_property
    def predicted_cost(self) -> float:
        """The cost of solving the clusters and reconciling the cut; the whole formula costs 1."""
        # An interface lies between two clusters, so the second widest cut bounds them all.
        widths = [len(cut) for cut in self.cluster_cuts]
        bound = sorted([0, 0, *widths])[-2]
        return cost.predicted_cost(self.cluster_sizes, [min(width, bound) for width in widths])

    @property
    def has_insides(self) -> bool:
        """Whether the clusters are more than fragments that lie mostly on the cut."""
        on_cut = sum(map(len, self.cluster_cuts))
        return on_cut <= 2 * cost.MAX_CUT_SHARE * sum(self.cluster_variable_counts)

    @property
    def verdict(self) -> str:
        """Judges only these clusters. The verdict of ``stats`` weighs other strategies too."""
        cut = len(self.cut_variables)
        facts = f"{cut} cut variables, {self.largest_share:.0%} of the clauses in one cluster"
        if len(self) < 2:
            return "No useful cut: the formula is one cluster."
        if self.largest_share**cost.SIZE_EXPONENT > cost.WORTHWHILE:
            return f"No useful cut: the split is too lopsided to pay ({facts})."
        if not self.has_insides or self.predicted_cost > 1:
            return f"No useful cut: the clusters share too many variables ({facts})."
        if self.predicted_cost > cost.WORTHWHILE:
            return f"Splitting may pay, but not by much ({facts})."
        return f"Splitting is likely to pay ({facts})."

    def statistics(self, parse_seconds: float = 0.0) -> dict[str, Any]:
        """What ``stats --json`` prints."""
        names = self.formula.names
        rows = zip(self.cluster_sizes, self.cluster_variable_counts, self.cluster_cuts, strict=True)
        return {
            "variables": self.formula.variables,
            "clauses": len(self.formula),
            "threshold": self.threshold,
            "cluster_count": len(self),
            "cut_variable_count": len(self.cut_variables),
            "cut_variables": self.cut_variables,
            "cut_variable_names": {str(v): names[v] for v in self.cut_variables if v in names},
            "fixed_variable_count": len(self.fixed),
            "largest_share": self.largest_share,
            "repeat_with": self.repeat_with,
            "explanation": self.explanation,
            "verdict": self.verdict,
            "seconds": {"parse": parse_seconds, "cluster": self.seconds},
            "clusters": [
                {"clauses": clauses, "variables": variables, "cut_variables": len(cut)}
                for clauses, variables, cut in rows
            ],
        }


def measured(
    formula: Formula, dense: Subformula, labels: array[int], count: int, fixed: array[int]
) -> Partition:
    """Build the partition with these labels. `fixed` uses the variable numbers of `dense`."""
    inner = dense.formula
    sizes, cuts = cluster_variables(
        inner.literals, inner.offsets, inner.variables, labels, count, fixed
    )
    clauses = Counter(labels)
    return Partition(
        formula,
        labels,
        sorted(dense.outward(fixed), key=abs),
        [clauses[label] for label in range(count)],
        sizes,
        [sorted(dense.outward(cut)) if cut else cut for cut in cuts],
    )


def holders(cuts: list[list[int]]) -> dict[int, list[int]]:
    """The clusters of each cut variable, ascending."""
    table = defaultdict(list)
    for cluster, cut in enumerate(cuts):
        for variable in cut:
            table[variable].append(cluster)
    return table


def links(cuts: list[list[int]], max_clique: int = MAX_CLIQUE) -> Counter[tuple[int, int]]:
    """The edges of the cluster graph, with the number of variables that each pair shares."""
    shared: Counter[tuple[int, int]] = Counter()
    for group, variables in Counter(map(tuple, holders(cuts).values())).items():
        star = ((group[0], other) for other in group[1:])
        for pair in combinations(group, 2) if len(group) <= max_clique else star:
            shared[pair] += variables
    return shared
