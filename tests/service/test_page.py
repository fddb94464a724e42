import re

from playwright.sync_api import expect

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import dimacs_text, read_clauses
from partition_solve.engines import ENGINES
from partition_solve.queries.questions import TASK_OPTIONS
from partition_solve.solving.options import LOCAL_ONLY, Options
from tests import reference
from tests.conftest import DATA, printed_models
from tests.layout import flaws
from tests.servers import TOKEN, Server

HOSTILE = "<img src=x onerror=alert(1)>" + "x" * 70 + ".cnf"
ENDLESS = dimacs_text(random_ksat(1500, 7500, seed=1)).encode()
expect.set_options(timeout=60_000)


def upload(page, files):
    chosen = [{"name": n, "mimeType": "text/plain", "buffer": text} for n, text in files.items()]
    page.set_input_files("#file", chosen)
    tab_to(page, "Solve")
    page.keyboard.press("Enter")


def tab_to(page, text):
    for _ in range(80):
        if page.evaluate("document.activeElement.textContent") == text:
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard does not reach {text}")


def colour(job):
    return job.locator(".state").evaluate("node => getComputedStyle(node).color")


def test_from_upload_to_deletion_by_keyboard(page, tmp_path):
    page.expected_refusals += [401]
    with Server(tmp_path, token=TOKEN) as server:
        page.goto(server.url)
        expect(page.locator("#token")).to_be_focused()
        page.keyboard.type(TOKEN + "\n")
        page.select_option("[name=strategy]", "blocking")
        upload(page, {HOSTILE: (DATA / "modules.cnf").read_bytes()})
        job = page.locator("#jobs > li")
        expect(job.locator(".state")).to_have_text("SAT")
        assert job.locator(".name").inner_text() == HOSTILE and not page.locator("img").count()
        expect(job.locator(".detail")).to_contain_text("decided by blocking")
        tab_to(page, "Model")
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        (model,) = printed_models(download.value.path().read_text())
        assert reference.satisfies(model, read_clauses(DATA / "modules.cnf"))
        assert flaws(page) == []

        tab_to(page, "Report")
        page.keyboard.press("Enter")
        report = page.frame_locator("iframe")
        expect(report.locator("h1")).to_have_text(HOSTILE)
        expect(report.locator(".lane").first).to_be_visible()
        assert flaws(page.frames[1]) == []
        report.locator("#clusters th button").first.press("Enter")
        expect(report.locator("#clusters th").first).to_have_attribute("aria-sort", "ascending")
        page.keyboard.press("Escape")
        expect(page.locator("#viewer")).to_be_hidden()

        for choice, left in (("Keep it", 1), ("Delete it", 0)):
            tab_to(page, "Delete")
            page.keyboard.press("Enter")
            expect(page.locator("#question")).to_contain_text(HOSTILE)
            assert flaws(page) == [] and server.http.get("/jobs").json()["total"] == 1
            tab_to(page, choice)
            page.keyboard.press("Enter")
            expect(page.locator("[aria-busy]")).to_have_count(0)
            expect(job).to_have_count(left)
            assert server.http.get("/jobs").json()["total"] == left
        expect(page.locator("#heading")).to_be_focused()
        page.close()


def test_options_several_files_and_the_live_plan(page, tmp_path):
    page.expected_refusals += [422]
    with Server(tmp_path) as server:
        page.goto(server.url)
        page.get_by_text("More options").press("Enter")
        fields = page.eval_on_selector_all("#submit [name]", "all => all.map((f) => f.name)")
        wanted = {entry.name for entry in Options.fields()} - {*LOCAL_ONLY, "refine"}
        assert wanted | {"proof", "no_refine", "priority", "strict", *TASK_OPTIONS} == set(fields)
        assert page.inner_text("[name=engine]").split()[1:] == list(ENGINES)
        assert flaws(page) == []

        page.get_by_label("Conflicts").fill("1000")
        page.get_by_label("Engine").select_option("cdcl")
        small, bad = dimacs_text(pigeonhole(3)).encode(), b"p cnf 1 1\n<b> 0\n"
        upload(page, {"hard.cnf": ENDLESS, "bad.cnf": bad, "small.cnf": small})
        expect(page.locator("#message")).to_contain_text("bad.cnf:2: ")
        expect(page.locator(".state")).to_have_text(["UNSAT", "UNKNOWN"])
        answered, unknown = page.locator("#jobs > li").all()
        assert colour(answered) != colour(unknown)
        expect(unknown.locator(".detail")).to_contain_text("the conflict limit was reached")

        page.get_by_label("Conflicts").fill("")
        page.get_by_label("Engine").select_option("")
        upload(page, {"endless.cnf": ENDLESS})
        job = page.locator("#jobs > li").first
        expect(job.locator(".summary")).to_contain_text(re.compile("clusters.*uniformly random"))
        expect(job.locator(".legend")).to_contain_text("whole (probsat)")
        assert flaws(page) == []
        job.get_by_role("button", name="Cancel").press("Enter")
        expect(job.locator(".state")).to_have_text("cancelled")
        expect(job.get_by_role("button", name="Report")).to_be_focused()
        page.close()
