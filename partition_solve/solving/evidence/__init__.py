"""What outlasts a run and backs its answer: checked models, proofs and checkpoints.

May import `partition`, `workers` and the result's types.
"""
