"""Offers to solve the clusters apart, if their interfaces are narrow enough."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.clustering.cost import GOOD, WORTHWHILE
from partition_solve.partition.clustering.tree import ClusterTree
from partition_solve.partition.facts import Facts
from partition_solve.partition.parts import SIZEABLE_CLAUSES, Part
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    DOUBTFUL,
    PROMPT,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.wording import counted

# Blocking clauses soon reconcile an interface of up to so many variables.
NARROW_WIDTH = 16
GOOD_WIDTH, DOUBTFUL_WIDTH = 12, 26
# To solve the rest of a formula once, and then to analyse a module under that solution.
MODULE_SECONDS = 1.5
RIVALS = ("cases (narrow cut)",)


class Interfaces(Finding):
    """If a sizeable cluster has a narrow interface, those with wider ones have been merged."""

    tree: ClusterTree
    has_module: bool


def detect(facts: Facts) -> Interfaces:
    narrow = facts.tree.narrowed(NARROW_WIDTH)
    sizes = sorted(len(node.clauses) for node in narrow.nodes)
    has_module = bool(narrow.width) and sizes[-2] >= SIZEABLE_CLAUSES and not facts.is_asked
    return Interfaces(narrow.named(facts.labels) if has_module else facts.tree, has_module)


def offers(request: Request, found: Interfaces) -> Iterator[Offer]:
    tree, makes_children = found.tree, request.may_divide and not request.options.engine
    why = f"the widest interface between clusters has {counted(tree.width, 'variable')}"
    offer = Offer(
        RACER,
        why if tree.width else "the clusters share no variable",
        "strategy.Blocking",
        {"tree": tree, "may_merge": request.is_asked, "makes_children": makes_children},
        parts=[Part(node.name, node.clauses) for node in tree.nodes],
    )
    cost = tree.predicted_cost
    if request.is_asked:
        yield offer
    elif len(tree.nodes) < 2:
        yield refusal("the formula is one cluster")
    elif tree.width > DOUBTFUL_WIDTH:
        yield refusal(f"{why}, which is too many")
    elif cost >= 1 and found.has_module and makes_children and not request.structure.is_large:
        why = "a cluster with a narrow interface may have structure of its own"
        yield offer.trying(MODULE_SECONDS, PROMPT).replace(why=why)
    elif cost >= 1:
        yield refusal(f"{why}, too many for clusters of these sizes")
    elif tree.width <= GOOD_WIDTH and cost < GOOD:
        yield offer.favoured().replace(supersedes=(*RIVALS, "modules"))
    else:
        yield offer.replace(weight=DOUBTFUL, supersedes=RIVALS) if cost < WORTHWHILE else offer


TECHNIQUE = Technique(offers, detect, reads=("tree",), is_about_clusters=True)
