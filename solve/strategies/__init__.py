"""The ways of solving a formula with a crew of workers. The planner chooses among them."""
