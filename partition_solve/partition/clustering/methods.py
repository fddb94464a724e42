"""Chooses and runs the clustering method that the options ask for."""

from __future__ import annotations

import time
from array import array
from collections import Counter
from collections.abc import Callable
from random import Random

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.labels import fill, identity, in_order, lookup, scatter
from partition_solve.formula.reduction import Reduction, propagate
from partition_solve.partition.clustering.agglomeration import agglomerate
from partition_solve.partition.clustering.automatic import BALANCES, split_automatically
from partition_solve.partition.clustering.balanced import IMBALANCE, split_balanced
from partition_solve.partition.clustering.modules import (
    MAX_CUT,
    MAX_FORMULA,
    THOROUGH_ROUNDS,
    Module,
    find_modules,
)
from partition_solve.partition.clustering.partition import Partition, measured
from partition_solve.partition.multilevel import hypergraph
from partition_solve.partition.multilevel.hierarchy import refine_blocks, zeros
from partition_solve.partition.multilevel.hypergraph import Hypergraph
from partition_solve.partition.options import ClusterOptions
from partition_solve.partition.parities import find_parities

# ``--no-refine --threshold auto`` chooses among these thresholds, and ``stats --sweep`` shows them.
THRESHOLDS = (0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05)
# Clusters that are all below this share of the formula are not searched for modules.
EVEN_SHARE = 0.4
# A module with a wider cut is not worth a cluster, since the two would hardly ever agree.
MODULE_CUT = 16


def cluster_with(
    formula: Formula, options: ClusterOptions, modules: Callable[[], list[Module]] | None = None
) -> Partition:
    """The automatic method looks for `modules`, unless it is told how to get them."""
    start = time.perf_counter()
    options.check_size(len(formula))
    if options.refine and len(formula):
        partition = _refined(formula, Subformula.of(formula), options, modules)
    else:
        partition = _plain(formula, Subformula.of(formula), options)
    if options.threshold == "auto" and not options.clusters:
        options = options.replace(threshold=partition.threshold, top_down=options.refine)
    return partition.replace(seconds=time.perf_counter() - start, repeat_with=options.words())


def _agglomerated(formula: Formula, threshold: float, min_clusters: int) -> array[int]:
    return agglomerate(
        formula.literals, formula.offsets, formula.variables, threshold, min_clusters
    )


def _plain(formula: Formula, dense: Subformula, options: ClusterOptions) -> Partition:
    def level(threshold: float) -> Partition:
        labels = _agglomerated(dense.formula, threshold, options.min_clusters)
        partition = measured(formula, dense, *in_order(labels), array("i"))
        return partition.replace(given_threshold=threshold)

    if not isinstance(options.threshold, str):
        return level(options.threshold).replace(explanation="Plain agglomeration, as given.")
    best = min(map(level, THRESHOLDS), key=lambda p: (not p.has_insides, p.predicted_cost))
    reason = f"Of {len(THRESHOLDS)} thresholds, {best.threshold} has the lowest predicted cost."
    return best.replace(explanation=reason)


def _refined(
    formula: Formula,
    dense: Subformula,
    options: ClusterOptions,
    modules: Callable[[], list[Module]] | None,
) -> Partition:
    inner, rng = dense.formula, Random(options.seed)
    reduction = propagate(inner)
    fixed = reduction.fixed if reduction else array("i")
    # A satisfied clause weighs nothing, but its other variables still tie clusters together.
    weights = array("i", [1]) * len(inner)
    if reduction and len(reduction.clauses) >= (options.clusters or 1):
        weights = zeros(len(inner))
        fill(weights, reduction.clauses, 1)
    graph = hypergraph.from_clauses(inner.literals, inner.offsets, inner.variables, fixed, weights)
    threshold = None if isinstance(options.threshold, str) else options.threshold
    if options.clusters:
        start = _agglomerated(inner, threshold, options.clusters) if threshold else None
        labels = split_balanced(graph, options.clusters, rng, start)
        reason = f"Exactly {options.clusters} balanced clusters, as asked."
    elif threshold and not options.top_down:
        start = _start(graph, inner, reduction, threshold, options.min_clusters)
        labels, reason = _refine_agglomeration(graph, start, options.min_clusters, rng)
    else:
        del reduction  # as large as the formula
        labels, reason = split_automatically(graph, options.min_clusters, rng), ""
        if max(graph.weights(labels, max(labels) + 1)) > EVEN_SHARE * graph.weight:
            found = modules() if modules else _modules(inner, options.seed)
            reason = _carve_out(found, graph, labels, options.min_clusters)
    labels, count = _without_weightless(graph, labels)
    partition = measured(formula, dense, labels, count, fixed)
    if threshold and options.top_down:
        while merged := _merged(partition, threshold, options.min_clusters):
            partition = measured(formula, dense, *in_order(merged), fixed)
        reason = "Split as by auto, then merged at the given threshold."
    reason = reason or _automatic_reason(partition)
    return partition.replace(given_threshold=threshold, explanation=reason)


def _modules(whole: Formula, seed: int) -> list[Module]:
    if len(whole) > MAX_FORMULA or not (reduction := propagate(whole)):
        return []
    formula = reduction.formula
    found = find_modules(formula, find_parities(formula), seed, THOROUGH_ROUNDS)
    return [module.replace(clauses=lookup(reduction.clauses, module.clauses)) for module in found]


def _carve_out(
    modules: list[Module], graph: Hypergraph, labels: array[int], min_clusters: int
) -> str:
    """Give each module with a narrow cut a label of its own, if it is a small part of its cluster.

    Returns the explanation, if that changes anything.
    """
    weights, sizes = graph.weights(labels, max(labels) + 1), list[str]()
    for module in sorted(modules, key=lambda module: -len(module.clauses)):
        ((holder, _),) = Counter(lookup(labels, module.clauses)).most_common(1)
        if module.cut <= MODULE_CUT and weights[holder] >= 1.5 * len(module.clauses):
            if not sizes and len(weights) == 2 >= min_clusters and graph.cut(labels) > MAX_CUT:
                fill(labels, identity(len(labels)), 0)  # that split was only for want of a better
            fill(labels, module.clauses, len(weights))
            weights.append(len(module.clauses))
            sizes.append(f"{len(module.clauses):,}")
    sentence = "A cluster of about {} clauses is a module: a hard part with a narrow cut."
    return " ".join(map(sentence.format, sizes))


def _merged(partition: Partition, threshold: float, min_clusters: int) -> array[int] | None:
    """Labels after one pass over the pairs that reach the threshold, the most similar first."""
    names, taken = identity(len(partition)), set[int]()
    # At 1 nothing merges, since a partition's own threshold stops there.
    for pair, percent in partition.similarities.most_common() if threshold < 1 else ():
        if percent / 100 < threshold or len(partition) - len(taken) // 2 <= min_clusters:
            break
        if taken.isdisjoint(pair):
            taken.update(pair)
            names[pair[1]] = pair[0]
    return lookup(names, partition.labels) if taken else None


def _automatic_reason(partition: Partition) -> str:
    if partition.predicted_cost > 1:
        cause = "Solving these clusters apart is not predicted to pay"
        return f"{cause}. They show the narrowest cut that was found with enough on each side."
    cost = f"{partition.predicted_cost:.2g} times that of the undivided formula"
    return f"The clusters were split for as long as the predicted cost fell. It is now {cost}."


def _start(
    graph: Hypergraph,
    formula: Formula,
    reduction: Reduction | None,
    threshold: float,
    min_clusters: int,
) -> array[int]:
    """Agglomeration before or after propagation, whichever leaves the smaller cut."""
    before = _agglomerated(formula, threshold, min_clusters)
    if not reduction or not reduction.fixed or not len(reduction.formula):
        return before
    # Satisfied clauses are left out, and then join the cluster of their former neighbours.
    open_labels = _agglomerated(reduction.formula, threshold, min_clusters)
    successor = zeros(max(before) + 1)
    scatter(successor, lookup(before, reduction.clauses), open_labels)
    after = lookup(successor, before)
    scatter(after, reduction.clauses, open_labels)
    return min(after, before, key=graph.cut)


def _refine_agglomeration(
    graph: Hypergraph, labels: array[int], min_clusters: int, rng: Random
) -> tuple[array[int], str]:
    count = max(labels) + 1
    weights = graph.weights(labels, count)
    fair, most = graph.weight // count, max(*weights, int(BALANCES[0] * graph.weight))
    ceiling = [min(int(IMBALANCE * max(weight, fair)), most) for weight in weights]
    floor = [(weight + 1) // 2 for weight in weights]
    labels = refine_blocks(graph, labels, floor, ceiling, rng)
    if min_clusters <= 2 <= graph.weight and max(weights) > BALANCES[-1] * graph.weight:
        even = split_balanced(graph, 2, rng)
        if graph.cut(even) <= graph.cut(labels):
            return even, "One cluster took nearly all clauses; a bound on its size costs no cut."
    return labels, "Agglomeration at the given threshold, then refinement."


def _without_weightless(graph: Hypergraph, labels: array[int]) -> tuple[array[int], int]:
    """Merge clusters that have only satisfied clauses into the lightest other cluster."""
    labels, count = in_order(labels)
    weights = graph.weights(labels, count)
    if 0 not in weights:
        return labels, count
    lightest = weights.index(min(filter(None, weights)))
    names = array("i", (label if weight else lightest for label, weight in enumerate(weights)))
    return in_order(lookup(names, labels))
