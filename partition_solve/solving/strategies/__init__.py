"""The ways of solving a problem, each with the half that runs in a worker. `base` says how."""
