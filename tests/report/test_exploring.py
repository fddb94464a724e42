"""Finding things in the report, reading it, and printing it."""

import json
import re

import pytest

from benchmarks.circuits import adders_miter
from benchmarks.generators import modular, random_ksat, with_hub
from benchmarks.suite import dimacs_text
from partition_solve import Formula, cluster
from partition_solve.queries.solver import solve_with
from partition_solve.report import inspection
from partition_solve.solving.options import Options
from partition_solve.workers.pool import Stopped
from tests.conftest import DATA, growing_limits, run_cli
from tests.layout import flaws

MODULES = modular(3, 60, 4, 2, seed=1)


@pytest.fixture
def show(page, write, tmp_path):
    def show(content, *words):
        path = write(content) if isinstance(content, list | bytes) else content
        done = run_cli(*words, path, "--html", tmp_path / "r.html", "--json")
        page.goto((tmp_path / "r.html").as_uri())
        return json.loads(done.stdout)

    return show


def listed(page):
    return list(map(int, page.locator("#cluster li b").all_inner_texts()))


def test_search_finds_any_variable(page, show):
    clauses = [*MODULES, [181]]
    names = "".join(f"c {v} feature_{v}_\n" for v in range(1, 183))
    show((names + dimacs_text(clauses).replace("p cnf 181", "p cnf 183")).encode(), "stats")
    for number, members in enumerate(cluster(clauses).clusters[:3], 1):
        variable = next(abs(x) for c in members for x in clauses[c])
        page.fill("#cluster input", f"FEATURE_{variable}_")
        assert listed(page) == [variable] and flaws(page) == []
        page.locator("#cluster").get_by_label(f"Show cluster {number}").press("Enter")
        assert page.inner_text("#cluster h3") == f"Cluster {number}" and variable in listed(page)
    for typed, kind in (
        ("feature_181", "fixed true"),
        ("feature_182", "in no clause"),
        ("183", "in no clause"),
    ):
        page.fill("#cluster input", typed)
        assert page.inner_text("#cluster li em") == kind
    page.fill("#cluster input", "184")
    assert "No variable matches" in page.inner_text("#cluster")


def test_a_line_lists_what_its_clusters_share(page, show):
    show(MODULES, "stats")
    variables = [{abs(x) for c in own for x in MODULES[c]} for own in cluster(MODULES).clusters]
    assert page.locator("#graph .line").count() >= 2
    for line in page.locator("#graph .line").all():
        a, b = (int(line.get_attribute(f"data-{end}")) for end in "ab")
        line.scroll_into_view_if_needed()
        page.mouse.click(*line.evaluate(BETWEEN_THE_DISCS))
        assert set(listed(page)) == variables[a - 1] & variables[b - 1] != set()
        page.locator(f"[data-cluster='{a}']").press("Enter")
        page.get_by_label(f"Show what clusters {a} and {b} share").press("Enter")
        assert set(listed(page)) == variables[a - 1] & variables[b - 1]


BETWEEN_THE_DISCS = """(line) => {
  const [a, b] = [line.dataset.a, line.dataset.b].map((k) =>
    document.querySelector(`[data-cluster="${k}"] circle`).getBoundingClientRect());
  const centre = (box) => [box.x + box.width / 2, box.y + box.height / 2];
  const [from, to] = [centre(a), centre(b)];
  const share = 0.5 + (a.width - b.width) / 4 / Math.hypot(to[0] - from[0], to[1] - from[1]);
  return from.map((at, k) => at + share * (to[k] - at));
}"""


def test_the_cut_table_opens_to_all_clusters(page, show):
    show(with_hub(modular(20, 10, 4, 1, seed=1)), "stats", "--clusters", 20)
    cell = page.locator("#cut tbody tr").first.locator("td").last
    cell.locator("summary").press("Enter")
    shown = re.findall(r"\d+", cell.inner_text().replace("and 8 more", ""))
    assert list(map(int, shown)) == list(range(1, 21))


def test_printing_keeps_every_row_and_caption(page, show):
    show(DATA / "modules.cnf", "stats")
    page.emulate_media(media="print")
    assert page.locator("#cut tbody tr").count() == 18
    is_clipped = "(all) => all.some((box) => box.scrollHeight > box.clientHeight)"
    assert not page.eval_on_selector_all(".scroll", is_clipped)
    breaks = "(all) => all.map((figure) => getComputedStyle(figure).breakInside)"
    assert set(page.eval_on_selector_all("figure", breaks)) == {"avoid"}


def test_a_miter_s_report_tells_one_story(page, show):
    show(adders_miter(30), "stats")
    text = page.inner_text("body")
    assert "The favoured strategy, sweep, does not use these clusters" in text
    assert "even one" not in text and "threshold sweep" not in text


def test_a_run_s_report_opens_with_the_result_and_accounts_for_its_time(page, show):
    total = show(random_ksat(1500, 7500, seed=1), "--conflicts", 5000)["seconds"]["total"]
    assert "There is no answer" in page.inner_text("header") and flaws(page) == []
    assert page.locator("header #verdict").count() == 0 < page.locator("#verdict").count()
    assert page.inner_text(".axis .end") == f"{total:.2f} s"
    assert "wall-clock time" in page.inner_text(".timeline")
    lane = page.locator(".lane").first.bounding_box()
    first, last = (
        page.locator(f"[title^='{n}']").bounding_box() for n in ("start-up", "finishing")
    )
    assert first["x"] == pytest.approx(lane["x"], abs=1)
    assert last["x"] + last["width"] == pytest.approx(lane["x"] + lane["width"], abs=1.5)


def test_a_report_names_the_assumptions_and_a_list_that_was_cut_short(page, write, tmp_path):
    words = write(b"p cnf 60 1\n1 2 0\n"), "--models", "all", "--assume", "-1"
    for limit in growing_limits(1):
        if run_cli(*words, "--timeout", limit, "--html", tmp_path / "r.html").returncode == 10:
            break
    page.goto((tmp_path / "r.html").as_uri())
    header = page.inner_text("header")
    assert "The assumptions are: -1." in header and "the time limit was reached" in header


def test_the_wheel_scrolls_and_headings_look_sortable(page, show):
    show(modular(2, 400, 4, 2, seed=1) + [[v, v + 1] for v in range(900, 1100)], "stats")
    page.hover("#graph")
    view = page.get_attribute("#graph", "viewBox")
    for step in (100, -50):
        before = page.evaluate("scrollY")
        page.mouse.wheel(0, step)
        while page.evaluate("scrollY") == before:
            assert page.get_attribute("#graph", "viewBox") == view
    heading = page.locator("#clusters th:nth-child(2) button")
    assert "⇅" in heading.evaluate("(node) => getComputedStyle(node, '::after').content")
    heading.click()
    sizes = page.locator("#clusters td:nth-child(2)").all_inner_texts()
    numbers = [int(size.replace(",", "")) for size in sizes]
    assert sizes == [f"{number:,}" for number in sorted(numbers)] and max(numbers) > 999


def test_a_run_s_analyses_are_not_made_again(monkeypatch, tmp_path):
    formula, options = Formula.from_clauses(random_ksat(1500, 7500, seed=1)), Options()
    fresh = inspection.Inspection(formula, options)

    def stop_once_analysed(progress):
        if progress.account["is_analysed"]:
            raise Stopped("enough")

    result = solve_with(formula, options, stop_once_analysed)
    monkeypatch.setattr(inspection, "forecast", None)
    reused = inspection.Inspection(formula, options, result)
    reused.write("formula", tmp_path / "r.html")
    assert reused.variables() == fresh.variables()
