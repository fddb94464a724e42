"""Prints what a program can rely on in the installed release: names, arguments, flags, routes.

Each release's folder keeps this output as ``surface.txt``.
"""

import inspect
import json
import re
import subprocess
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from urllib.request import urlopen

COMMAND = [str(Path(sys.executable).with_name("partition-solve"))]


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} at {place}"
        if parameter.default is not parameter.empty:
            yield f"{name} may omit {parameter.name}"


def python():
    for module in filter(find_spec, ("partition_solve", "partition", "solve", "solve.service")):
        for name in import_module(module).__all__:
            thing, name = getattr(import_module(module), name), f"{module}.{name}"
            yield name
            if inspect.isfunction(thing):
                yield from arguments(name, thing)
            elif not issubclass(thing, Exception):
                for member in (member for member in dir(thing) if member[0] != "_"):
                    yield f"{name}.{member}"
                    if callable(method := getattr(thing, member)):
                        yield from arguments(f"{name}.{member}", method)


def flags():
    for command in ("solve", "stats", "export", "count", "serve", "submit"):
        text = subprocess.check_output([*COMMAND, command, "--help"], text=True)
        for line in re.findall(r"^  -.*?(?:  |$)", text, re.M):
            yield from (f"{command} {flag}" for flag in re.findall(r"(?<= )--?\w[\w-]*", line))


def routes():
    with tempfile.TemporaryDirectory() as data:
        words = [*COMMAND, "serve", "--port", "0", "--data", data]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
            try:
                url = server.stderr.readline().split()[-1]
                paths = json.load(urlopen(f"{url}/openapi.json"))["paths"]
            finally:
                server.terminate()
    for path, methods in paths.items():
        for method, details in methods.items():
            yield f"{method} {path}"
            yield from (
                f"{method} {path} {given['name']}" for given in details.get("parameters", ())
            )


if __name__ == "__main__":
    print(*sorted({*python(), *flags(), *routes()}), sep="\n")
