"""The page's fields for the options, made from their table so that none is missing."""

from __future__ import annotations

from html import escape

from partition_solve.engines import BRANCHING, ENGINES
from partition_solve.queries.questions import ONLY_FOR, TASKS
from partition_solve.service.web.uploads import HELP, SWITCHES
from partition_solve.solving.options import STRATEGY_NAMES

COMMON = ("task", "samples", "per_variable", "only", "strategy", "timeout", "jobs", "proof")
# The job is named after its file, and ``no_refine`` says the same as ``refine``.
LEFT_OUT = ("name", "refine")
# The word on the form's button.
VERBS = {"backbone": "Find the backbone"}
CHOICES = {
    "task": TASKS,
    "strategy": STRATEGY_NAMES,
    "engine": ("", *ENGINES),
    "branching": ("", *BRANCHING),
}
TITLES = {"jobs": "Workers", "lrat": "LRAT"}
HINTS = {
    "task": "what to find out about the formula",
    "strategy": "one that is named is the only one that runs",
    "engine": "run only this engine",
    "branching": "for cdcl, hybrid and dpll",
}


def with_fields(page: str) -> str:
    switches_last = sorted(HELP, key=SWITCHES.__contains__)
    rest = [name for name in switches_last if name not in (*COMMON, *LEFT_OUT)]
    for mark, names in (("<!-- common -->", COMMON), ("<!-- rest -->", rest)):
        page = page.replace(mark, "\n".join(map(_field, names)))
    return page


def _field(name: str) -> str:
    title = TITLES.get(name, name.replace("_", " ").capitalize())
    label = f'<label for="option-{name}">{title}</label>'
    common = f'id="option-{name}" name="{name}" aria-describedby="error-{name} help-{name}"'
    if name in ONLY_FOR:
        common += f' data-task="{ONLY_FOR[name]}"'
    if name in SWITCHES:
        control = f'<span><input {common} type="checkbox" value="true"> {label}</span>'
    elif name in CHOICES:
        options = "".join(_choice(name, choice) for choice in CHOICES[name])
        control = f"{label}<select {common}>{options}</select>"
    else:
        control = f"{label}<input {common}>"
    help = escape((HELP | HINTS)[name].replace("s UNKNOWN", "UNKNOWN"))
    error = f'<span id="error-{name}" class="error" role="alert"></span>'
    return f'<div class="field">{control}{error}<small id="help-{name}">{help}</small></div>'


def _choice(name: str, choice: str) -> str:
    verb = f' data-verb="{VERBS.get(choice, choice.capitalize())}"' * (name == "task")
    return f'<option value="{choice}"{verb}>{choice or "any"}</option>'
