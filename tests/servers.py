"""A real service on loopback, for tests and benchmarks."""

import os

import httpx

from tests.conftest import eventually, start_cli

TOKEN = "s3cret"


class Server:
    def __init__(self, data, *words, token=None):
        self.data, self.words, self.token, self.port = data, words, token, 0
        self.start()

    def start(self):
        environment = {**os.environ, "PARTITION_SOLVE_TOKEN": self.token or ""}
        self.process = start_cli(
            "serve", "--port", self.port, "--data", self.data, *self.words, env=environment
        )
        announcement = self.process.stderr.readline()
        assert announcement.startswith("serving on http://127.0.0.1:"), announcement
        self.url = announcement.split()[-1]
        self.port = int(self.url.rpartition(":")[2])
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=120)

    def kill(self):
        self.process.kill()
        self.process.communicate()
        self.http.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        assert self.process.communicate(timeout=60)[1].count("Traceback") == 0

    def submit(self, content, **options):
        response = self.http.post("/jobs", content=content, params=options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, id):
        return self.http.get(f"/jobs/{id}").json()

    def wait(self, id, state="done"):
        return eventually(lambda: (job := self.job(id))["state"] == state and job)
