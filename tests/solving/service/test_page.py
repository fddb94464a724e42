import re

from playwright.sync_api import expect

from benchmarks.generators import random_ksat
from benchmarks.suite import dimacs_text, read_clauses
from partition_solve.solving.engines import ENGINES
from tests import reference
from tests.conftest import DATA, printed_models
from tests.servers import TOKEN, Server

HOSTILE = "<img src=x onerror=alert(1)>.cnf"
PATIENCE = {"timeout": 60_000}


def upload(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Solve").press("Enter")


def test_from_upload_to_model_in_a_browser(page, tmp_path):
    with Server(tmp_path, token=TOKEN) as server:
        page.goto(server.url)
        expect(page.locator("#token")).to_be_focused(**PATIENCE)
        page.keyboard.type(TOKEN + "\n")
        assert page.inner_text("[name=engine]").split()[1:] == list(ENGINES)

        page.select_option("[name=strategy]", "blocking")
        upload(page, HOSTILE, (DATA / "modules.cnf").read_bytes())
        job = page.locator("#jobs li").last
        expect(job.locator(".state")).to_have_text("SAT", **PATIENCE)
        assert job.locator(".name").inner_text() == HOSTILE and not job.locator("img").count()
        with page.expect_download() as download:
            job.get_by_role("button", name="Model").press("Enter")
        (model,) = printed_models(download.value.path().read_text())
        assert reference.satisfies(model, read_clauses(DATA / "modules.cnf"))

        job.get_by_role("button", name="Report").click()
        report = page.frame_locator("iframe")
        expect(report.locator("h1")).to_have_text(HOSTILE, **PATIENCE)
        report.locator("#clusters th button").first.click()
        expect(report.locator("#clusters th").first).to_have_attribute("aria-sort", "ascending")
        page.get_by_role("button", name="Close").click()

        upload(page, "endless.cnf", dimacs_text(random_ksat(1500, 7500, seed=1)).encode())
        job = page.locator("#jobs li").first
        expect(job.locator(".detail")).to_have_text(
            re.compile(r"of \d+ clusters solved"), **PATIENCE
        )
        job.get_by_role("button", name="Cancel").press("Enter")
        expect(job.locator(".state")).to_have_text("cancelled", **PATIENCE)

        upload(page, "bad.cnf", b"p cnf 1 1\n<b> 0\n")
        expect(page.locator("#message")).to_contain_text("bad.cnf:2:", **PATIENCE)
