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
    """The normal prior of the lasting field and the yearly ones, at one value of its parameters."""

    mesh: Mesh
    years: int  # or periods, in a model that has them
    # The logs of the range and the lasting s.d.; then, as far as the model has them, the yearly s.d.'s and atanh(rho).
    parameters: np.ndarray

    @classmethod
    def start(cls, mesh: Mesh, years: int, yearly: str) -> "Prior":
        """The prior from which the search starts. `yearly` is "none", "iid" or "ar1"."""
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
        """The parameters on their own scales, by their columns in results.spatial_summary."""
        values = [*np.exp(self.parameters[:3]), *np.tanh(self.parameters[3:])]
        return dict(zip(("range_km", "spatial_sd", "yearly_sd", "rho"), values, strict=False))

    @property
    def variance(self) -> float:
        """The variance of the lasting and yearly fields together, at any one place."""
        return float(np.exp(2 * self.parameters[1:3]).sum())

    def _among_fields(self, parameters: np.ndarray) -> np.ndarray:
        """The precision among the fields. The years on either side of one with no records are neighbours."""
        matrix = np.zeros((1 + self.has_years * self.years,) * 2)
        if self.has_years:
            matrix[1, 1], rho = 1, np.tanh(parameters[3]) if len(parameters) > 3 else 0.0
            for t in range(1, self.years):
                matrix[t : t + 2, t : t + 2] += np.outer([-rho, 1], [-rho, 1]) / (1 - rho**2)
            matrix *= np.exp(-2 * parameters[2])
        matrix[0, 0] = np.exp(-2 * parameters[1])
        return matrix

    @cached_property
    def among_fields(self) -> np.ndarray:
        """The precision among the fields, of which the first is the lasting one."""
        return self._among_fields(self.parameters)

    @cached_property
    def among_fields_derivatives(self) -> list[np.ndarray]:
        """The derivative of `among_fields` with respect to each parameter but the range."""
        nudges = 1e-5 * np.eye(len(self.parameters))[1:]
        return [
            (self._among_fields(self.parameters + h) - self._among_fields(self.parameters - h)) / 2e-5 for h in nudges
        ]

    @cached_property
    def in_space(self) -> tuple[csr_array, csr_array]:
        """The precision among the vertices, and its derivative with respect to the log of the range."""
        return self.mesh.precision(float(np.exp(self.parameters[0])))

    @cached_property
    def space_inverse(self) -> tuple[np.ndarray, float]:
        """The covariance among the vertices, and the log of the determinant of their precision."""
        return inverted(self.in_space[0].toarray())

    @property
    def log_determinant(self) -> float:
        """The log of the determinant of the whole precision."""
        among = self.among_fields
        return float(len(self.mesh) * np.linalg.slogdet(among)[1] + len(among) * self.space_inverse[1])

    def times(self, fields: np.ndarray) -> np.ndarray:
        """The precision times the fields, which are fields × vertices."""
        return self.among_fields @ (self.in_space[0] @ fields.T).T

    def derivatives_times(self, fields: np.ndarray) -> list[np.ndarray]:
        """The precision's derivative with respect to each parameter, times the fields."""
        in_space, on_range = ((matrix @ fields.T).T for matrix in self.in_space)
        return [self.among_fields @ on_range, *(derivative @ in_space for derivative in self.among_fields_derivatives)]

    def covariance_times(self, fields: np.ndarray) -> np.ndarray:
        """The covariance times the fields, which are fields × vertices."""
        return np.linalg.solve(self.among_fields, fields @ self.space_inverse[0])

    def determinant_gradient(self, traces: np.ndarray) -> np.ndarray:
        """The gradient of log|H + precision| − log|precision| with H held, from a `Posterior`'s `traces`."""
        among, (inverse, _) = self.among_fields, self.space_inverse
        on_range = np.sum(among * traces[1]) - len(among) * self.in_space[1].multiply(inverse).sum()
        unexplained = traces[0] - len(self.mesh) * np.linalg.inv(among)
        return np.array([on_range, *(np.sum(derivative * unexplained) for derivative in self.among_fields_derivatives)])
