"""A two-node Ray cluster on loopback, inside a network namespace with no route out.

Ray may contact the outside even with usage statistics off, so it is started nowhere else.
"""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil

from tests.conftest import descendants, eventually

ADDRESS = "127.0.0.1:6390"
# The new process namespace makes sure that nothing of Ray outlives the command.
ISOLATED = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]


def can_isolate():
    with suppress(OSError):
        return subprocess.run([*ISOLATED, "ip", "link"], capture_output=True).returncode == 0
    return False


def kill_node(node):
    for process in [*descendants(node), psutil.Process(node.pid)]:
        with suppress(psutil.Error):
            process.kill()


def _started(node, log):
    assert node.poll() is None, log.read_text()
    return "Ray runtime started" in log.read_text()


@contextmanager
def two_nodes():
    """Yields the second node's process. Each node has one core."""
    assert "eth0" not in dict(map(reversed, socket.if_nameindex())) and os.getpid() == 1, (
        "not isolated"
    )
    assert len(Path("/proc/net/route").read_text().splitlines()) <= 1, "there is a route out"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    os.environ.update(
        RAY_USAGE_STATS_ENABLED="0",
        RAY_AUTH_MODE="token",
        RAY_AUTH_TOKEN=secrets.token_hex(),
        RAY_worker_niceness="0",  # or a loaded machine leaves them next to no time
        PYTHONUNBUFFERED="1",
    )
    common = ["--block", "--num-cpus=1", "--object-store-memory=100000000", "--disable-usage-stats"]
    start = [Path(sys.executable).with_name("ray"), "start", *common, "--node-ip-address=127.0.0.1"]
    nodes = []
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        head = ["--head", "--port=6390", "--include-dashboard=false", f"--temp-dir={folder}"]
        try:
            for index, role in enumerate((head, [f"--address={ADDRESS}"])):
                log = Path(folder, f"node{index}.log")
                with log.open("w") as file:
                    nodes.append(subprocess.Popen([*start, *role], stdout=file, stderr=file))
                eventually(partial(_started, nodes[-1], log))
            yield nodes[1]
        finally:
            for node in nodes:
                with suppress(psutil.Error):
                    kill_node(node)
