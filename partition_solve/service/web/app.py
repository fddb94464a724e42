"""The service's routes. They only store and fetch; the supervisor runs the jobs."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import asdict, dataclass
from importlib.resources import files
from typing import IO, Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request, Response, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, StreamingResponse
from fastapi.security import HTTPBearer
from starlette.requests import ClientDisconnect

from partition_solve.errors import LimitError, UserError
from partition_solve.report.document import asset, script_hash
from partition_solve.service.config import Config
from partition_solve.service.jobs import store
from partition_solve.service.jobs.store import Job, Store
from partition_solve.service.web import schemas, uploads
from partition_solve.service.web.artifacts import Artifacts, report_name
from partition_solve.service.web.form import with_fields
from partition_solve.service.web.guard import Guard
from partition_solve.service.web.schemas import problems
from partition_solve.service.web.table import jobs_csv
from partition_solve.version import __version__

EVENT_SECONDS = 0.1
CHUNK = 1 << 18


@dataclass(frozen=True)
class _Service:
    config: Config
    store: Store
    uploads: uploads.Uploads
    artifacts: Artifacts
    poke: Callable[[], None]  # tells the supervisor to look at the queue

    def summary(self, job: Job) -> dict[str, Any]:
        facts = {k: v for k, v in asdict(job).items() if k in schemas.Summary.model_fields}
        # Unless the job has started, the file is from before a restart.
        path = self.store.folder(job.id) / store.PROGRESS
        progress = store.stored_json(path) if job.started else None
        if progress and job.status == "SAT":
            progress["clusters"] = "s" * len(progress["clusters"])
        return {**facts, "progress": progress, "has_solution": self.has_solution(job)}

    def has_solution(self, job: Job) -> bool:
        if job.state == "cancelled" and job.lists_models:
            return (self.store.folder(job.id) / store.SOLUTION).exists()
        return job.state == "done"

    def open(self, job: Job, name: str) -> IO[bytes]:
        try:
            return (self.store.folder(job.id) / name).open("rb")
        except FileNotFoundError:
            raise HTTPException(404, f"this job has no {name}") from None


async def _service(request: Request) -> _Service:
    return request.app.state.service


Service = Annotated[_Service, Depends(_service)]


async def _job(id: str, service: Service) -> Job:
    if job := service.store.get(id):
        return job
    raise HTTPException(404, "there is no such job")


FoundJob = Annotated[Job, Depends(_job)]
public = APIRouter(responses=problems(403))
router = APIRouter(responses=problems(401, 403, 422, 507))


def _download(path: str, media_type: str, *codes: int) -> Callable[[Any], Any]:
    """Declares a route that gives no JSON."""
    responses = {200: {"content": {media_type: {}}}, **problems(*codes)}
    return router.get(path, response_class=Response, responses=responses)


def _chunks(file: IO[bytes], before: bytes = b"", after: bytes = b"") -> Iterator[bytes]:
    with file:
        yield before + file.read(CHUNK)
        yield from iter(lambda: file.read(CHUNK), b"")
    yield after


def _file(file: IO[bytes], name: str, media_type: str) -> Response:
    disposition = "inline" if name == store.REPORT else "attachment"
    headers = {"Content-Disposition": f'{disposition}; filename="{name}"'}
    return StreamingResponse(_chunks(file), 200, headers, media_type)


def _require_done(job: Job) -> None:
    if job.state != "done":
        raise HTTPException(409, f"the job is {job.state}, not done")


@router.post(
    "/jobs", status_code=202, openapi_extra=uploads.OPENAPI, responses=problems(400, 413, 429)
)
async def submit(request: Request, response: Response, service: Service) -> schemas.Accepted:
    id, warnings = await service.uploads.accept(request)
    service.poke()
    response.headers["Location"] = f"/jobs/{id}"
    return schemas.Accepted(id=id, warnings=warnings)


@router.get("/jobs", response_model=schemas.Page)
def list_jobs(
    service: Service,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0, le=2**31)] = 0,
    state: schemas.State | None = None,
    name: str = "",
) -> Any:
    """The newest first. With `name`, only those whose names contain it."""
    jobs = [service.summary(job) for job in service.store.page(limit, offset, state, name)]
    total = service.store.total(state, name)
    return {"jobs": jobs, "total": total, "limit": limit, "offset": offset}


@_download("/jobs.csv", "text/csv")
def list_as_csv(service: Service, state: schemas.State | None = None, name: str = "") -> Response:
    """All jobs that match, the newest first."""
    headers = {"Content-Disposition": 'attachment; filename="jobs.csv"'}
    return Response(jobs_csv(service.store.page(-1, 0, state, name)), 200, headers, "text/csv")


@router.get("/jobs/{id}", response_model=schemas.Detail, responses=problems(404))
async def get_job(job: FoundJob, service: Service) -> Response:
    head = json.dumps(service.summary(job)).encode()[:-1] + b', "result": '
    if job.state != "done":
        return Response(head + b"null}", media_type="application/json")
    # A result can be as large as the formula, so it is spliced in and never parsed.
    pieces = _chunks(service.open(job, store.RESULT), head, b"}")
    return StreamingResponse(pieces, media_type="application/json")


@_download("/jobs/{id}/events", "text/event-stream", 404)
async def events(job: FoundJob, service: Service) -> Response:
    """The job as in the list, each time it changes, until it ends."""

    async def stream() -> AsyncIterator[str]:
        last = None
        while current := service.store.get(job.id):
            if (summary := service.summary(current)) != last:
                yield f"data: {json.dumps(last := summary)}\n\n"
            if current.ended:
                return
            await asyncio.sleep(EVENT_SECONDS)

    return StreamingResponse(stream(), media_type="text/event-stream")


@router.get("/jobs/{id}/run", responses=problems(404))
def run(job: FoundJob, service: Service) -> dict[str, Any] | None:
    """The findings, the plan and the timeline so far; null if there are none."""
    return store.stored_json(service.store.folder(job.id) / store.RUN) if job.started else None


@_download("/jobs/{id}/solution", "text/plain", 404, 409)
async def solution(job: FoundJob, service: Service, quiet: bool = False) -> Response:
    """What the command line prints; `quiet` leaves out the opening comments of solving.

    A cancelled job that lists models or samples has those that it had found.
    """
    if not service.has_solution(job):
        _require_done(job)
    quiet = quiet and job.options.get("task", "solve") == "solve"
    file, start = service.open(job, store.SOLUTION), 0
    while quiet and file.readline().startswith(b"c"):
        start = file.tell()
    file.seek(start)
    return _file(file, store.SOLUTION, "text/plain")


@_download("/jobs/{id}/proof", "text/plain", 404, 409)
async def proof(job: FoundJob, service: Service) -> Response:
    _require_done(job)
    return _file(service.open(job, store.PROOF), store.PROOF, "text/plain")


@_download("/jobs/{id}/report", "text/html", 404)
async def report(job: FoundJob, service: Service) -> Response:
    """With the timeline, once the job is done."""
    name = report_name(job)
    await service.artifacts.ensure(job, service.store.folder(job.id) / name)
    return _file(service.open(job, name), store.REPORT, "text/html")


@_download("/jobs/{id}/clusters.zip", "application/zip", 404)
async def clusters(job: FoundJob, service: Service) -> Response:
    await service.artifacts.ensure(job, service.store.folder(job.id) / store.CLUSTERS)
    return _file(service.open(job, store.CLUSTERS), store.CLUSTERS, "application/zip")


@router.post("/jobs/{id}/cancel", response_model=schemas.Summary, responses=problems(404))
def cancel(job: FoundJob, service: Service) -> Any:
    """A job that has ended stays as it is."""
    service.store.end(job.id, "cancelled")
    service.poke()
    return service.summary(service.store.get(job.id) or job)


@router.post("/jobs/{id}/again", status_code=202, responses=problems(404, 429))
async def again(job: FoundJob, response: Response, service: Service) -> schemas.Accepted:
    """Make a new job with the same formula and options. It starts from nothing."""
    id = await service.uploads.repeat(job)
    service.poke()
    response.headers["Location"] = f"/jobs/{id}"
    return schemas.Accepted(id=id, warnings=job.warnings)


@router.delete("/jobs/{id}", status_code=204, responses=problems(404))
def delete(job: FoundJob, service: Service) -> None:
    service.store.delete(job.id)
    service.poke()


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(service: Service) -> str:
    """In Prometheus's text format."""
    jobs = (f'partition_solve_jobs{{state="{s}"}} {n}\n' for s, n in service.store.counts().items())
    return (
        f"# TYPE partition_solve_jobs gauge\n{''.join(jobs)}"
        f"# TYPE partition_solve_cores gauge\npartition_solve_cores {service.config.cores}\n"
    )


@public.get("/health")
async def health() -> schemas.Health:
    return schemas.Health(status="ok")


def _add_page(app: FastAPI) -> None:
    # The report is shown in a frame, which inherits this policy; hence its script's hash.
    policy = (
        f"default-src 'none'; script-src 'self' '{script_hash()}'; connect-src 'self'; "
        "style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"
    )
    page, style, *scripts = (
        files(__package__).joinpath("page", name).read_text("utf-8")
        for name in ("index.html", "app.css", "requests.js", "form.js", "job.js", "app.js")
    )
    for path, content, media_type in (
        ("/", with_fields(page), "text/html"),
        ("/app.js", "\n".join([asset("run.js"), *scripts]), "text/javascript"),
        ("/app.css", asset("theme.css") + style, "text/css"),
    ):
        app.add_route(path, _static(content, media_type, policy), ["GET"])


def _static(content: str, media_type: str, policy: str) -> Callable[[Request], Response]:
    return lambda _: Response(content, 200, {"Content-Security-Policy": policy}, media_type)


def _problem(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return JSONResponse({"detail": f"{first['loc'][-1]}: {first['msg']}"}, 422)
    if isinstance(error, UserError):
        return JSONResponse({"detail": str(error)}, 413 if isinstance(error, LimitError) else 422)
    if isinstance(error, OSError):
        return JSONResponse({"detail": f"the server cannot store this: {error.strerror}"}, 507)
    return JSONResponse({"detail": "the upload was cut off"}, 400)


def make_app(config: Config, poke: Callable[[], None]) -> FastAPI:
    # FastAPI's documentation pages would load scripts from the network.
    app = FastAPI(title="partition-solve", version=__version__, docs_url=None, redoc_url=None)
    jobs = Store(config.data)
    intake = uploads.Uploads(config, jobs)
    app.state.service = _Service(config, jobs, intake, Artifacts(config), poke)
    # Only for the OpenAPI document: the guard does the checking.
    bearer = [Security(HTTPBearer(auto_error=False))] if config.token else []
    app.include_router(router, dependencies=bearer)
    app.include_router(public)
    _add_page(app)
    for kind in (RequestValidationError, UserError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _problem)
    app.add_middleware(Guard, config=config)
    return app
