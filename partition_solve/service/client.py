"""A small Python client for the service."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import IO, Any, Self, TypeVar

import httpx

from partition_solve.errors import UserError, printable
from partition_solve.formats.streams import CHUNK, Source, opened, source_name
from partition_solve.formula.naming.spelling import Word, as_name, text_of
from partition_solve.service.config import TOKEN_VARIABLE

# Requests that are safe to repeat outlast an outage, such as a restart, of up to this long.
RECONNECT_SECONDS = 30
# Cancelling is retried only briefly, since the user has often just pressed Ctrl-C.
CANCEL_SECONDS = 5
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 2.0
# These statuses are temporary: no answer at all, or a proxy's while the service is down.
_PASSING = (None, 502, 503, 504)

T = TypeVar("T")


class ServiceError(UserError):
    """`status` is the HTTP status, or None if the server could not be reached."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(printable(message))
        self.status = status


def _marked(word: Word) -> str:
    """In the query's text, a bare number could be either a number or a name."""
    return as_name(word) if isinstance(word, str) else f"{'-' * int(word < 0)}#{abs(word)}"


class _Retrier:
    """Repeats a request until it succeeds, or until an outage has lasted `seconds`."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.repeated = False
        self.progressed()

    def progressed(self) -> None:
        self._deadline: float | None = None
        self._pause = FIRST_PAUSE

    def repeat(self, request: Callable[[], T]) -> T:
        while True:
            try:
                return request()
            except ServiceError as error:
                self._deadline = self._deadline or time.monotonic() + self._seconds
                if error.status not in _PASSING or time.monotonic() > self._deadline:
                    raise
            self.repeated = True
            time.sleep(self._pause)
            self._pause = min(2 * self._pause, LONGEST_PAUSE)


class Client:
    """Jobs are the service's JSON objects. The token defaults to ``PARTITION_SOLVE_TOKEN``."""

    def __init__(self, url: str, token: str | None = None) -> None:
        token = token or os.environ.get(TOKEN_VARIABLE, "").strip()
        self._url = url if "://" in url else f"http://{url}"
        headers = {b"Authorization": f"Bearer {token}".encode()} if token else {}
        try:
            timeout = httpx.Timeout(None, connect=10)
            self._http = httpx.Client(base_url=self._url, headers=headers, timeout=timeout)
        except httpx.InvalidURL as error:
            raise ServiceError(f"{url} is not a URL: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def submit(self, source: Source, **options: Any) -> str:
        """Upload a path or a binary file, and return the job's id.

        The options are those of `solve`, with ``name``, ``priority`` and ``proof=True``.
        The upload is never repeated: the job may be stored though the answer was lost.
        """
        name = source_name(source)
        query = {key: value for key, value in options.items() if value is not None}
        query["name"] = query.get("name", os.path.basename(name)).encode(errors="replace").decode()
        for key in ("assume", "only"):
            if not isinstance(query.get(key, ""), str):
                query[key] = text_of(map(_marked, query[key]))
        with opened(source, name) as file:
            body = iter(lambda: file.read(CHUNK), b"")
            return self._json("POST", "/jobs", params=query, content=body)["id"]

    def job(self, id: str) -> dict[str, Any]:
        return _Retrier(RECONNECT_SECONDS).repeat(lambda: self._json("GET", f"/jobs/{id}"))

    def follow(
        self, id: str, watch: Callable[[dict[str, Any]], None] | None = None
    ) -> dict[str, Any]:
        """Call `watch` with the job at each change; returns it, without result, at its end."""
        retrier = _Retrier(RECONNECT_SECONDS)

        def listen() -> dict[str, Any]:
            with self._request("GET", f"/jobs/{id}/events") as response:
                # Only the empty line after it shows that an event is whole.
                for line, following in pairwise(response.iter_lines()):
                    if line.startswith("data: ") and not following:
                        retrier.progressed()
                        job = json.loads(line.removeprefix("data: "))
                        if watch:
                            watch(job)
                        if job["finished"]:
                            return job
            raise ServiceError(f"{self._url} broke off the job's events")

        return retrier.repeat(listen)

    def wait(self, id: str) -> dict[str, Any]:
        """The job, with its result, when it has ended."""
        self.follow(id)
        return self.job(id)

    def download(self, id: str, what: str, file: IO[bytes]) -> None:
        """`what` is "solution", "proof", "report" or "clusters.zip"."""
        retrier, written = _Retrier(RECONNECT_SECONDS), 0

        def fetch() -> None:
            # These files never change, so a repeat skips what is written: `file` may be a pipe.
            nonlocal written
            received = 0
            with self._request("GET", f"/jobs/{id}/{what}") as response:
                for chunk in response.iter_bytes():
                    received += len(chunk)
                    if received > written:
                        file.write(chunk[written - received :])
                        written = received
                        retrier.progressed()

        retrier.repeat(fetch)

    def cancel(self, id: str) -> None:
        _Retrier(CANCEL_SECONDS).repeat(
            lambda: self._json("POST", f"/jobs/{id}/cancel", timeout=CANCEL_SECONDS)
        )

    def delete(self, id: str) -> None:
        retrier = _Retrier(RECONNECT_SECONDS)

        def remove() -> None:
            with self._request("DELETE", f"/jobs/{id}"):
                pass

        try:
            retrier.repeat(remove)
        except ServiceError as error:
            if not (error.status == 404 and retrier.repeated):  # an earlier try got through
                raise

    def _json(self, method: str, path: str, **details: Any) -> Any:
        with self._request(method, path, **details) as response:
            return self._parsed(response)

    def _parsed(self, response: httpx.Response) -> dict[str, Any]:
        with suppress(ValueError):
            if isinstance(answer := json.loads(response.read()), dict):
                return answer
        message = f"{self._url} is no partition-solve service (status {response.status_code})"
        raise ServiceError(message, response.status_code)

    @contextmanager
    def _request(self, method: str, path: str, **details: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **details) as response:
                if (status := response.status_code) in _PASSING:
                    raise ServiceError(f"{self._url} is unavailable (status {status})", status)
                if not response.is_success:
                    raise ServiceError(str(self._parsed(response).get("detail")), status)
                yield response
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise ServiceError(f"cannot reach {self._url}: {error}") from None
