"""What is assumed of the fields before the records are seen, as a function of four parameters.

The fields are the rows of one array: the lasting field, and then each year's. Their precision is the Kronecker product
of a small matrix among the fields and a sparse one among the vertices.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from analysis.standardisation.pickling import PickledWithoutCaches
from analysis.standardisation.spatial.elimination import inverted
from analysis.standardisation.spatial.mesh import Mesh

LOG_SDS = (-7.0, 4.0)
PARAMETERS = {"none": 2, "iid": 3, "ar1": 4}


@dataclass(frozen=True)
class Prior(PickledWithoutCaches):
    mesh: Mesh
    years: np.ndarray
    # The logs of the range and the lasting s.d.; then, as far as the model has them, the yearly s.d.'s and atanh(rho).
    parameters: np.ndarray

    @classmethod
    def start(cls, mesh: Mesh, years: np.ndarray, yearly: str) -> "Prior":
        return cls(mesh, years, np.log([4 * mesh.spacing, 0.6, 0.4, 1.3])[: PARAMETERS[yearly]])

    @property
    def bounds(self) -> np.ndarray:
        ranges = np.log([self.mesh.spacing / 2, 10 * self.mesh.width])
        return np.array([ranges, LOG_SDS, LOG_SDS, (-3.0, 3.0)])[: len(self.parameters)]

    @property
    def has_years(self) -> bool:
        return len(self.parameters) > 2

    @property
    def described(self) -> dict[str, float]:
        values = [*np.exp(self.parameters[:3]), *np.tanh(self.parameters[3:])]
        return dict(zip(("range_km", "spatial_sd", "yearly_sd", "rho"), values, strict=False))

    @property
    def variance(self) -> float:
        """Of the lasting and yearly fields together, at any one place."""
        return float(np.exp(2 * self.parameters[1:3]).sum())

    def _among_fields(self, parameters: np.ndarray) -> np.ndarray:
        """A year with no records is passed over, so the years either side of it are neighbours."""
        matrix = np.zeros((1 + self.has_years * len(self.years),) * 2)
        if self.has_years:
            matrix[1, 1], rho = 1, np.tanh(parameters[3]) if len(parameters) > 3 else 0.0
            for t in range(1, len(self.years)):
                matrix[t : t + 2, t : t + 2] += np.outer([-rho, 1], [-rho, 1]) / (1 - rho**2)
            matrix *= np.exp(-2 * parameters[2])
        matrix[0, 0] = np.exp(-2 * parameters[1])
        return matrix

    @cached_property
    def among_fields(self) -> np.ndarray:
        return self._among_fields(self.parameters)

    @cached_property
    def among_fields_slopes(self) -> list[np.ndarray]:
        """On each parameter but the range."""
        nudges = 1e-5 * np.eye(len(self.parameters))[1:]
        return [
            (self._among_fields(self.parameters + h) - self._among_fields(self.parameters - h)) / 2e-5 for h in nudges
        ]

    @cached_property
    def in_space(self) -> tuple[csr_array, csr_array]:
        """And its slope on the log of the range."""
        return self.mesh.precision(float(np.exp(self.parameters[0])))

    @cached_property
    def space_inverse(self) -> tuple[np.ndarray, float]:
        return inverted(self.in_space[0].toarray())

    @property
    def log_determinant(self) -> float:
        among = self.among_fields
        return float(len(self.mesh) * np.linalg.slogdet(among)[1] + len(among) * self.space_inverse[1])

    def times(self, fields: np.ndarray) -> np.ndarray:
        return self.among_fields @ (self.in_space[0] @ fields.T).T

    def slopes_times(self, fields: np.ndarray) -> list[np.ndarray]:
        """The precision's slope on each parameter, times the fields."""
        in_space, on_range = ((matrix @ fields.T).T for matrix in self.in_space)
        return [self.among_fields @ on_range, *(slope @ in_space for slope in self.among_fields_slopes)]

    def covariance_times(self, fields: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.among_fields, fields @ self.space_inverse[0])

    def determinant_slopes(self, traces: np.ndarray) -> np.ndarray:
        """Of log|H + precision| − log|precision|, with H held. `traces` is as `Posterior` has it."""
        among, (inverse, _) = self.among_fields, self.space_inverse
        on_range = np.sum(among * traces[1]) - len(among) * self.in_space[1].multiply(inverse).sum()
        unexplained = traces[0] - len(self.mesh) * np.linalg.inv(among)
        return np.array([on_range, *(np.sum(slope * unexplained) for slope in self.among_fields_slopes)])
