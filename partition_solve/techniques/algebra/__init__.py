"""``algebra``: prove words equal by adding up the linear equations that their adders keep.

The `prover` takes `pairs` of signals that look equal, from the lowest column up. The `elimination`
reduces their difference by the equations of the `adders`, and `guesses` fill the gaps. If only even
terms are left, the difference is 0. The `checker` confirms each step.
"""
