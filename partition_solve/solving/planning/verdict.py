"""What the offers say about a formula: which strategy is likely to answer, and why."""

from __future__ import annotations

import math

from partition_solve.formula.formula import Formula
from partition_solve.records import Record
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.offers import (
    ESTIMATE,
    FAVOURITE,
    LEAD,
    PARTNER,
    RACER,
    TRIAL,
    URGENT,
    Offer,
    Request,
)
from partition_solve.solving.planning.policy import best_offer
from partition_solve.solving.result import PartSummary, unsolved_part
from partition_solve.solving.technique import Statistics, technique
from partition_solve.techniques import NAMES, UNDIVIDED
from partition_solve.wording import duration

MAX_NAMED = 4
NOTABLE_WAIT = 1.0


def start_time(seconds: float, cores: int) -> float:
    """About how much CPU time the lead has had when an offer with this estimate starts."""
    return seconds / (policy.SPARE_CORES_FACTOR * cores if cores > 1 else policy.ALL_CORES_FACTOR)


class Plan(Record):
    """A problem's offers, with the roles that they have earned, and its parts."""

    request: Request
    offers: list[Offer]
    parts: list[PartSummary]

    def summary(self, name: str, formula: Formula) -> PartSummary:
        hopes = list(filter(policy.beats_lead, self.offers))
        return {
            **unsolved_part(name, formula),
            "findings": self.request.structure.described(),
            "favoured": best_offer(hopes).kind if hopes else None,
            "parts": self.parts,
        }

    def line(self) -> str | None:
        options = self.request.options
        if options.named:
            engine = f", with {options.engine}" * bool(options.engine)
            return f"only {options.named}{engine}, as the options ask"
        if not self.offers:
            return None
        best = best_offer(self.offers)
        line = f"{best} is favoured, because {best.why}"
        if best.role is LEAD:
            rivals = self._rivals()
            line = f"{best} runs first" + f", and {_tries(rivals)}" * bool(rivals)
        for offer in filter(policy.is_hopeful_estimate, self.offers):
            whose = (
                "estimated CPU time of"
                if offer is best
                else f"{offer} has an estimated CPU time of"
            )
            line += f"; {whose} {duration(offer.seconds)}"
            if (start := start_time(offer.seconds, self.request.cores)) >= NOTABLE_WAIT:
                line += f"; it starts once Kissat has had about {duration(start)}"
        return line + f"; {best.technique} may take Kissat's core" * (
            best.role in (ESTIMATE, FAVOURITE)
        )

    def statistics(self, is_complete: bool = True) -> Statistics:
        """What ``stats --json`` prints. Without all analyses, no strategy can be recommended."""
        structure = self.request.structure
        assert structure.clusters is not None
        best, circuit = best_offer(self.offers) if is_complete else None, structure.circuit
        facts = structure.clusters.statistics.copy()
        if best:
            facts["verdict"] = " ".join(self._verdict(best))
        if best and best.technique != UNDIVIDED and not technique(best.technique).is_about_clusters:
            facts["explanation"] += f" The favoured strategy, {best}, does not use these clusters."
        facts |= {
            "recommended": best and best.technique,
            "estimated_seconds": best and _estimate(best),
            "interface_width": structure.clusters.width,
            "gates": circuit.gates if circuit else 0 if is_complete else None,
            "inputs": circuit.inputs if circuit and circuit.gates else None,
            "parts": self.parts,
            "offers": [
                {
                    "strategy": str(offer),
                    "applies": bool(offer.role),
                    "role": FAVOURITE.value if offer is best else self._role(offer),
                    "why": offer.why,
                    "seconds": _estimate(offer),
                }
                for offer in self.offers
            ],
        }
        for name in NAMES:
            if statistics := technique(name).statistics:
                facts |= statistics(structure.found.get(name))
        return facts

    def _role(self, offer: Offer) -> str:
        if offer.role in (None, LEAD, ESTIMATE):
            return offer.role.value if offer.role else "does not run"
        if policy.yields_to_favourite(offer) and any(o.role is FAVOURITE for o in self.offers):
            return ESTIMATE.value
        return (RACER if offer.seconds == math.inf else TRIAL).value

    def _rivals(self) -> list[Offer]:
        """The best offer that runs of each technique that divides the formula."""
        running = (o for o in self.offers if o.role and o.technique != UNDIVIDED)
        return list({offer.technique: offer for offer in sorted(running, key=policy.rank)}.values())

    def _verdict(self, best: Offer) -> list[str]:
        """Sentences, of which the first can stand alone."""
        if not self.request.structure.clauses:
            return ["No useful cut is needed.", "Unit propagation decides the formula."]
        if best.technique == UNDIVIDED:
            return self._undivided(best)
        is_sure = policy.rank(best)[0] > URGENT
        chance = "is likely to" if is_sure else "may well"
        sentences = [
            f"Dividing {chance} pay, unless the formula is easy.",
            f"The favoured strategy is {best}, because {best.why}.",
        ]
        if best.role is ESTIMATE:
            sentences.append(f"Its CPU time is estimated at {duration(best.seconds)}.")
        own = [part for part in self.parts if part["made_by"] == str(best) and part["favoured"]]
        if suited := [f"{part['favoured']} suits {part['name']}" for part in own[:MAX_NAMED]]:
            sentences.append(f"Among its parts, {_listed(suited)}.")
        if not technique(best.technique).proofs:
            proving = best_offer(
                offer for offer in self.offers if technique(offer.technique).proofs
            )
            sentences.append(
                f"It writes no proof, so with --proof {proving.technique} is favoured."
            )
        return sentences

    def _undivided(self, best: Offer) -> list[str]:
        if not (rivals := self._rivals()):
            why = "nothing was found that suits another" if best.role is LEAD else best.why
            return ["No useful cut was found.", f"The favoured strategy is {best}, because {why}."]
        is_promising = policy.rank(hope := best_offer(rivals))[0] > PARTNER
        why = "no other is likelier to answer first" if best.role is LEAD else best.why
        beside = f"{hope} gets a try, since {hope.why}" if is_promising else _tries(rivals)
        return [
            f"Dividing is {'in doubt' if is_promising else 'unlikely to pay'}.",
            f"The favoured strategy is {best}, because {why}.",
            f"Beside it, {beside}.",
        ]


def _estimate(offer: Offer) -> float | None:
    return offer.seconds if offer.role is ESTIMATE else None


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def _tries(offers: list[Offer]) -> str:
    names = [offer.technique for offer in offers[::-1]]
    return f"{_listed(names)} {'each get' if names[1:] else 'gets'} a try"
