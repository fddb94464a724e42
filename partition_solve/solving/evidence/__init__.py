"""What outlasts a run and backs its answer: checked models, proofs and checkpoints."""
