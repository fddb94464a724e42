"""Techniques that exist only for one test."""

import sys
from types import SimpleNamespace

from partition_solve.solving.technique import Technique
from partition_solve.techniques import NAMES


def keep_only(monkeypatch, *names):
    monkeypatch.setattr("partition_solve.solving.planning.offers.NAMES", list(names))


def keep_all_but(monkeypatch, *names):
    keep_only(monkeypatch, *(name for name in NAMES if name not in names))


def plug_in(monkeypatch, name, offers, **classes):
    """The `offers` find the classes in the module ``new``."""
    folder = f"partition_solve.techniques.{name}"
    technique = Technique(lambda *_: offers, engines="none")
    monkeypatch.setitem(sys.modules, f"{folder}.offer", SimpleNamespace(TECHNIQUE=technique))
    monkeypatch.setitem(sys.modules, f"{folder}.new", SimpleNamespace(**classes))
