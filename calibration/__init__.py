"""Simulation-based calibration of the samplers (Talts et al., 2018): `python -m calibration`.

Draw parameters from the prior, simulate data from them, and estimate. If the posterior is right, the rank
of each true value among independent posterior draws is uniform.

Each `calibration/<name>.py` has `REPLICATIONS`, its default, and `run(replications, seed)`. That returns a
DataFrame of `calibration.ranks.rank`s, one row a replication and one column a parameter.
"""
