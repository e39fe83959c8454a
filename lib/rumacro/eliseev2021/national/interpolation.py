"""Polynomials in the elasticities, found from their values on a grid.

The system is linear in each elasticity. So the degree in it of a determinant, and by Cramer's rule of that
determinant times any part of the solution, is at most the rank of the system's slope: the fit is exact.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.variants import Variant


@dataclass(frozen=True)
class Grid:
    """`powers` is (monomial, elasticity)."""

    powers: Array

    @classmethod
    def of(cls, variant: Variant) -> "Grid":
        degrees = np.linalg.matrix_rank(variant.slopes[1])
        return cls(np.array(list(product(*(range(degree + 1) for degree in degrees))), dtype=float))

    @property
    def nodes(self) -> Array:
        return self.powers + 1

    def monomials(self, theta: Array) -> Array:
        """(point, monomial). A zero counts as the least positive number, to have a logarithm."""
        return np.exp(np.log(np.maximum(theta, np.finfo(float).tiny)) @ self.powers.T)

    def coefficients(self, values: Array) -> Array:
        """(monomial, polynomial), from each polynomial's values at the nodes."""
        return np.linalg.solve(self.monomials(self.nodes), values)
