"""Asking the strategies for their offers."""

from __future__ import annotations

from importlib import import_module

from partition_solve.partition.structure import Structure
from partition_solve.solving.catalogue import STRATEGIES
from partition_solve.solving.options import Options
from partition_solve.solving.strategies.base import Offer, Request


def offers_for(structure: Structure, options: Options, cores: int) -> list[Offer]:
    """Of the strategies that may run, those whose analyses are in."""
    found = []
    for name in options.strategies:
        kind = STRATEGIES[name]
        if options.proof and not kind.proofs:
            found.append(Offer("it cannot write a proof", strategy=name))
        elif set(kind.needs) <= set(structure.analysed):
            module = import_module(f"partition_solve.solving.strategies.{kind.module}")
            offers = module.offers(Request(structure, options, cores))
            found += [offer.replace(strategy=name) for offer in offers]
    return found
