"""What a run would find and plan, for the formula and for its parts."""

from __future__ import annotations

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.clustering.methods import cluster_with
from partition_solve.partition.clustering.modules import is_easy
from partition_solve.partition.facts import Facts
from partition_solve.partition.parts import SIZEABLE_CLAUSES
from partition_solve.partition.structure import CLUSTERS, Clusters, Structure
from partition_solve.solving.options import Options
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.analysis import analysed, analyses_for
from partition_solve.solving.planning.offers import Offer, Request
from partition_solve.solving.planning.verdict import Plan
from partition_solve.solving.result import PartSummary, unsolved_part

# Of each division, only so many of the largest parts are analysed.
MAX_ANALYSED = 8
# A small part that is easily satisfied is no reason to divide a formula.
SMALL_CLAUSES = 5000


def forecast(formula: Formula, options: Options, cores: int) -> Plan:
    """As if the user had named no strategy and no engine."""
    plan = _planned(formula, Request(Structure(), options.unnamed(), cores))
    if not plan.request.structure.clusters:  # unit propagation decides the formula
        partition = cluster_with(formula, options)
        plan.request.structure.found[CLUSTERS] = Clusters(partition.statistics(), partition)
    return plan


def _planned(formula: Formula, request: Request) -> Plan:
    """A part gets only the quick analyses."""
    reduction = propagate(whole := Subformula.compact(formula).formula)
    if not reduction or not len(reduction.formula):
        return Plan(request.replace(structure=Structure()), policy.offers_for(request)[:1], [])
    quick, slow = analyses_for(request)
    facts = Facts(
        formula, whole, reduction, request.options, request.cores, bool(request.options.proof)
    )
    request = request.replace(structure=analysed(facts, quick + slow * (not request.origins)))
    offers, parts = policy.offers_for(request), list[PartSummary]()
    terms = []
    for offer in offers:
        below = Request(
            Structure(), request.options, request.cores, (*request.origins, offer.technique)
        )
        hopes = list[Offer]()
        for place, part in enumerate(sorted(offer.parts, key=lambda part: -len(part))):
            inner = part.of(reduction.formula).formula
            summary = unsolved_part(part.name, inner)
            if place < MAX_ANALYSED and len(inner) >= SIZEABLE_CLAUSES:
                plan = _planned(inner, below)
                summary = plan.summary(part.name, inner)
                hopes += () if _is_easy(inner) else filter(policy.beats_lead, plan.offers)
            parts.append({**summary, "made_by": str(offer)})
        terms.append(policy.earned(offer, hopes, offers))
    return Plan(request, terms, parts)


def _is_easy(formula: Formula) -> bool:
    return len(formula) <= SMALL_CLAUSES and is_easy(formula)
