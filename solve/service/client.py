"""A small Python client for the service."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, Self

import httpx

from partition.errors import UserError, printable
from partition.streams import CHUNK, Source, opened, source_name
from solve.service.config import TOKEN_VARIABLE

# `wait` outlasts a restart of the server of up to this long.
RECONNECT_SECONDS = 30


class ServiceError(UserError):
    """`status` is the HTTP status, or None if the server could not be reached."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(printable(message))
        self.status = status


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
        """
        name = source_name(source)
        query: dict[str, Any] = {"name": os.path.basename(name)} | {
            k: v for k, v in options.items() if v is not None
        }
        query["name"] = query["name"].encode(errors="replace").decode()
        if not isinstance(query.get("assume", ""), str):
            query["assume"] = " ".join(map(str, query["assume"]))
        with opened(source, name) as file:
            body = iter(lambda: file.read(CHUNK), b"")
            return self._json("POST", "/jobs", params=query, content=body)["id"]

    def job(self, id: str) -> dict[str, Any]:
        return self._json("GET", f"/jobs/{id}")

    def follow(
        self, id: str, watch: Callable[[dict[str, Any]], None] | None = None
    ) -> dict[str, Any]:
        """Call `watch` with the job at each change; returns it, without result, at its end."""
        lost_at = None
        while True:
            try:
                with self._request("GET", f"/jobs/{id}/events") as response:
                    lost_at = None
                    for line in response.iter_lines():
                        if line.startswith("data: "):
                            job = json.loads(line.removeprefix("data: "))
                            if watch:
                                watch(job)
                            if job["finished"]:
                                return job
            except ServiceError as error:
                lost_at = lost_at or time.monotonic()
                if error.status or time.monotonic() - lost_at > RECONNECT_SECONDS:
                    raise
            time.sleep(0.2)

    def wait(self, id: str) -> dict[str, Any]:
        """The job, with its result, when it has ended."""
        self.follow(id)
        return self.job(id)

    def download(self, id: str, what: str, file: IO[bytes]) -> None:
        """`what` is "solution", "proof", "report" or "clusters.zip"."""
        with self._request("GET", f"/jobs/{id}/{what}") as response:
            file.writelines(response.iter_bytes())

    def cancel(self, id: str) -> None:
        self._json("POST", f"/jobs/{id}/cancel", timeout=5)

    def delete(self, id: str) -> None:
        with self._request("DELETE", f"/jobs/{id}"):
            pass

    def _json(self, method: str, path: str, **details: Any) -> Any:
        with self._request(method, path, **details) as response:
            return self._parsed(response)

    def _parsed(self, response: httpx.Response) -> Any:
        try:
            return json.loads(response.read())
        except ValueError:
            message = f"{self._url} is no partition-solve service (status {response.status_code})"
            raise ServiceError(message, response.status_code) from None

    @contextmanager
    def _request(self, method: str, path: str, **details: Any) -> Iterator[httpx.Response]:
        try:
            with self._http.stream(method, path, **details) as response:
                if not response.is_success:
                    raise ServiceError(
                        str(self._parsed(response).get("detail")), response.status_code
                    )
                yield response
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise ServiceError(f"cannot reach {self._url}: {error}") from None
