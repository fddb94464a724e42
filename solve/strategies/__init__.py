"""The ways of solving a formula with a crew of workers. The planner chooses among them."""

from typing import TYPE_CHECKING

from partition.lazy import on_demand

if TYPE_CHECKING:
    from solve.strategies.blocking import Blocking as Blocking
    from solve.strategies.cubes.strategy import Cubes as Cubes
    from solve.strategies.eliminate.strategy import Eliminate as Eliminate
    from solve.strategies.whole import Whole as Whole

__getattr__ = on_demand(
    __name__,
    Blocking="blocking",
    Cubes="cubes.strategy",
    Eliminate="eliminate.strategy",
    Whole="whole",
)
