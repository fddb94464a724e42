"""The ``partition-solve`` command, as ``python cli.py``."""

from partition_solve.cli import main, run

__all__ = ["main", "run"]

if __name__ == "__main__":
    run()
