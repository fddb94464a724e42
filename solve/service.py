"""The public names of `partition_solve`, under a shorter name."""

from typing import TYPE_CHECKING

from partition_solve import __all__, __dir__, __getattr__, __version__  # noqa: F401

if TYPE_CHECKING:
    from partition_solve import *  # noqa: F403
