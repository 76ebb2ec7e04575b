"""Fields beside any terms, in any family, by the criterion of `fitters.laplace`.

That fitter proposes variances by solving its whole system many times, which with fields would take too long. Here the
criterion's exact gradient and its average information (Gilmour et al. 1995) give Newton steps, at one inverse each.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.linalg import LinAlgError, block_diag
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families.base import Derivatives, Family, Response
from analysis.standardisation.fitters.information import Coefficients
from analysis.standardisation.fitters.laplace import LOG_PENALTIES
from analysis.standardisation.fitters.likelihood import LONGEST_STEP
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.spatial.elimination import Elimination, YearBlocks
from analysis.standardisation.spatial.mesh import Mesh, Places
from analysis.standardisation.spatial.posterior import SANDWICH_STEP, Posterior, Rows
from analysis.standardisation.spatial.prior import Prior
from analysis.standardisation.spatial.projection import Projection

FAINT_PENALTY = 1e-6  # on every coefficient, so that one which the data would send to infinity stops short of it
MOST_STEPS, MOST_PROPOSALS = 100, 60
SETTLED = 1e-3  # the largest change in any record's linear predictor
ENOUGH = 0.005  # the least fall in the criterion that is worth another proposal
NUDGE = 1e-3


@dataclass(frozen=True)
class Year:
    """The records of one year, or in a model with periods, of one period of a year."""

    records: np.ndarray  # their places in the design
    rows: Rows
    of_terms: csr_array
    of_field: csr_array

    @classmethod
    def of(cls, model: "FieldModel", records: np.ndarray, places: Places) -> "Year":
        layout = model.layout
        rows = Rows.of(layout, model.steps, Chunk(model.design.records[records]), places[records])
        starts = np.arange(len(records) + 1, dtype=np.int32) * rows.columns.shape[1]
        of_terms = csr_array((rows.values.ravel(), rows.columns.ravel(), starts), (len(records), layout.rank))
        return cls(records, rows, of_terms, rows.places.matrix(len(model.mesh)))

    @cached_property
    def _by_vertex(self) -> csr_array:
        return self.of_field.T.tocsr()

    def information(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The information of the year's field with the terms, and with itself. `weights` are for all the records."""
        by_vertex = self._by_vertex
        data = by_vertex.data * weights[self.records][by_vertex.indices]
        weighted = csr_array((data, by_vertex.indices, by_vertex.indptr), by_vertex.shape)
        return (weighted @ self.of_terms).toarray(), (weighted @ self.of_field).toarray()


@dataclass(frozen=True)
class Parameters:
    """All that the search estimates: the fields' prior, the terms' penalties and the family's own parameters."""

    prior: Prior
    log_penalties: np.ndarray  # of the smooth and random terms
    of_family: np.ndarray

    @property
    def vector(self) -> np.ndarray:
        return np.concatenate([self.prior.parameters, self.log_penalties, self.of_family])

    def at(self, vector: np.ndarray) -> "Parameters":
        """Parameters of the same shape, with the values in `vector`."""
        fields, penalties, family = np.split(vector, np.cumsum([len(self.prior.parameters), len(self.log_penalties)]))
        return Parameters(replace(self.prior, parameters=fields), penalties, family)


@dataclass(frozen=True)
class Mode:
    """The best coefficients for some parameters."""

    parameters: Parameters
    coefficients: np.ndarray
    predictor: np.ndarray
    derivatives: Derivatives
    log_likelihood: float
    solved: Elimination
    criterion: float


@dataclass(frozen=True)
class FieldModel:
    """The fit of one part's terms together with its spatial fields."""

    design: Design
    layout: Coefficients
    family: Family
    response: Response
    offset: np.ndarray
    projection: Projection
    mesh: Mesh
    steps: Block  # has a level for each field but the lasting one

    def _at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        family, dispersion = self.family.with_parameters(self.response, parameters)
        with np.errstate(all="ignore"):
            return family.kernel(self.response, predictor, dispersion)

    @cached_property
    def _years(self) -> list[Year]:
        places = self.mesh.locate(self.projection.of(self.design.records))
        places = replace(places, weights=np.nan_to_num(places.weights))  # a stray position is fitted without the fields
        steps = Category(Chunk(self.design.records).codes(self.steps), np.arange(self.steps.size))
        return [Year.of(self, own, places) for own in steps.groups()]

    def _split(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return coefficients[: self.layout.rank], coefficients[self.layout.rank :].reshape(-1, len(self.mesh))

    def _predictor(self, coefficients: np.ndarray) -> np.ndarray:
        (terms, fields), total = self._split(coefficients), np.empty(len(self.design))
        for t, year in enumerate(self._years, 1):
            total[year.records] = year.of_terms @ terms + year.of_field @ (fields[0] + fields[t : t + 1].sum(axis=0))
        return total

    def _transposed(self, values: np.ndarray, prior: Prior) -> np.ndarray:
        own = [values[year.records] for year in self._years]
        terms = np.sum([year.of_terms.T @ part for year, part in zip(self._years, own, strict=True)], axis=0)
        fields = [year.of_field.T @ part for year, part in zip(self._years, own, strict=True)]
        return np.concatenate([terms, np.sum(fields, axis=0), *(fields if prior.has_years else ())])

    def _penalty(self, parameters: Parameters) -> np.ndarray:
        return np.exp(parameters.log_penalties) @ self.layout.weights + FAINT_PENALTY

    def _penalty_times(self, parameters: Parameters, coefficients: np.ndarray) -> np.ndarray:
        terms, fields = self._split(coefficients)
        return np.append(self._penalty(parameters) * terms, parameters.prior.times(fields))

    def _constant(self, of_family: np.ndarray) -> float:
        return self.family.log_constant(self.response, of_family)

    def _solved(self, parameters: Parameters, weights: np.ndarray) -> Elimination:
        prior, rank = parameters.prior, self.layout.rank
        among, sparse = prior.among_fields, prior.in_space[0]
        dense, by_year = sparse.toarray(), [np.hstack(year.information(weights)) for year in self._years]
        _, terms = self.layout.cross_products(partial(self.design.sums, weights=weights))
        lasting = block_diag(terms + np.diag(self._penalty(parameters)), among[0, 0] * dense)
        for information in by_year:
            lasting[rank:] += information
        lasting[:rank, rank:] = lasting[rank:, :rank].T

        def years() -> Iterator[YearBlocks]:
            for t, information in enumerate(by_year if prior.has_years else (), 1):
                link = among[t, t - 1] * sparse if among[t, t - 1] else None
                yield YearBlocks(information[:, rank:] + among[t, t] * dense, information, link)

        return Elimination(lasting, years())

    def mode(self, coefficients: np.ndarray, parameters: Parameters, solved: Elimination | None = None) -> Mode:
        """The best coefficients for these parameters, by Newton steps that are halved until they help.

        A `solved` system is used again for as long as its steps shrink fast.
        """
        predictor, last = self.offset + self._predictor(coefficients), np.inf
        here = self._at(predictor, parameters.of_family)
        for _ in range(MOST_STEPS):
            is_fresh, solved = solved is None, solved or self._solved(parameters, here.information)
            pull = self._penalty_times(parameters, coefficients)
            step = solved.times(self._transposed(here.score, parameters.prior) - pull)
            shift = self._predictor(step)
            moved, height = np.abs(shift).max(), here.total - pull @ coefficients / 2
            if moved < SETTLED and is_fresh:
                constant = self._constant(parameters.of_family)
                penalties = parameters.prior.log_determinant + self.layout.log_determinant(parameters.log_penalties)[0]
                criterion = (solved.log_determinant - penalties) / 2 - height - constant
                return Mode(parameters, coefficients, predictor, here, here.total + constant, solved, criterion)
            for size in min(1, LONGEST_STEP / max(moved, SETTLED)) * 0.5 ** np.arange(30):
                nearer, trial = coefficients + size * step, self._at(predictor + size * shift, parameters.of_family)
                fall = height - trial.total + self._penalty_times(parameters, nearer) @ nearer / 2
                if fall <= 1e-12 * (abs(height) + len(shift)):
                    coefficients, predictor, here = nearer, predictor + size * shift, trial
                    break
            else:
                break
            if size < 1 or moved < SETTLED / 5 or (moved > last / 2 and not is_fresh):
                solved = None
            last = moved
        raise LinAlgError

    def variances(self, posterior: Posterior) -> np.ndarray:
        """The variance of each record's linear predictor."""
        variances = np.concatenate([posterior.of_terms.of_predictor(chunk) for _, chunk in self.design.chunks()])
        for year in self._years:
            variances[year.records] += posterior.added_variance(year.rows)
        return variances

    def with_sandwich(self, mode: Mode, posterior: Posterior, excess: np.ndarray) -> Posterior:
        """The posterior with sandwich errors. `excess` is the variance of each record's score less its information."""
        solved = self._solved(mode.parameters, mode.derivatives.information + SANDWICH_STEP * excess)
        prior = mode.parameters.prior
        return posterior.sandwiched(
            Posterior(self.layout, self.steps, self.projection, prior, solved, mode.coefficients)
        )

    def _of_family(
        self, mode: Mode, variances: np.ndarray, drift: np.ndarray
    ) -> tuple[list[float], np.ndarray, list[np.ndarray]]:
        """For the family's parameters: the criterion's gradient, the loss's curvature, and each one's pull."""
        point, by_record = mode.parameters.of_family, self._predictor(drift)
        gradient, curvature, pulls, ups = [], np.zeros((len(point), len(point))), [], []
        for j, nudge in enumerate(NUDGE * np.eye(len(point))):
            up, down = (self._at(mode.predictor, point + sign * nudge) for sign in (1, -1))
            higher, lower = up.total + self._constant(point + nudge), down.total + self._constant(point - nudge)
            score = (up.score - down.score) / (2 * NUDGE)
            determinant = variances @ (up.information - down.information) / (2 * NUDGE) + by_record @ score
            gradient.append(determinant / 2 - (higher - lower) / (2 * NUDGE))
            pulls.append(-self._transposed(score, mode.parameters.prior))
            curvature[j, j] = (2 * mode.log_likelihood - higher - lower) / NUDGE**2
            ups.append(higher)
        if len(point) == 2:
            both = self._at(mode.predictor, point + NUDGE).total + self._constant(point + NUDGE)
            curvature[0, 1] = curvature[1, 0] = (sum(ups) - both - mode.log_likelihood) / NUDGE**2
        return gradient, curvature, pulls

    def derivatives(self, mode: Mode, posterior: Posterior) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The criterion's gradient and average information, and how the best coefficients move with each parameter.

        A parameter's pull is the derivative of the penalised loss's gradient with respect to it. The determinant also
        moves with the weights, which move with the coefficients: `drift` is that dependence.
        """
        prior, (terms, fields) = mode.parameters.prior, self._split(mode.coefficients)
        variances = self.variances(posterior)
        drift = mode.solved.times(self._transposed(variances * mode.derivatives.information_derivative, prior))
        on_fields = prior.derivatives_times(fields)
        penalties = np.exp(mode.parameters.log_penalties)[:, None] * self.layout.weights
        pulls = [np.append(0 * terms, pull) for pull in on_fields]
        pulls += [np.append(penalty * terms, 0 * fields) for penalty in penalties]
        of_terms = (
            penalties @ posterior.of_terms.variances - self.layout.log_determinant(mode.parameters.log_penalties)[1]
        )
        gradient = (
            np.append(prior.determinant_gradient(posterior.traces), of_terms) + np.dot(pulls, mode.coefficients - drift)
        ) / 2
        through_prior = np.tensordot(on_fields, [prior.covariance_times(pull) for pull in on_fields], ([1, 2], [1, 2]))
        family_gradient, family_curvature, family_pulls = self._of_family(mode, variances, drift)
        every_pull = np.transpose([*pulls, *family_pulls])
        answers = mode.solved.times(every_pull)
        shares = penalties / np.where(self.layout.is_penalised, penalties.sum(axis=0), 1)  # a surface's two overlap
        curvature = block_diag(through_prior / 2, (penalties * terms**2) @ shares.T / 2, family_curvature)
        return np.append(gradient, family_gradient), curvature - every_pull.T @ answers / 2, -answers

    def fit(self, terms: np.ndarray, parameters: Parameters) -> tuple[Mode, Posterior]:
        """Estimate everything from these starting values. Raises LinAlgError if the search does not converge."""
        prior = parameters.prior
        bounds = np.vstack([prior.bounds, *[LOG_PENALTIES] * len(parameters.log_penalties), *self.family.bounds])
        mode = self.mode(np.append(terms, np.zeros(len(prior.among_fields) * len(self.mesh))), parameters)
        for _ in range(MOST_PROPOSALS):
            point = mode.parameters.vector
            prior = mode.parameters.prior
            posterior = Posterior(self.layout, self.steps, self.projection, prior, mode.solved, mode.coefficients)
            gradient, curvature, answers = self.derivatives(mode, posterior)
            step = _newton_step(point, gradient, curvature, bounds)
            if (gain := -gradient @ step / 2) < ENOUGH:
                return mode, posterior
            for size in 0.5 ** np.arange(7):
                towards = (point + size * step).clip(*bounds.T)
                trial = self.mode(mode.coefficients + answers @ (towards - point), parameters.at(towards), mode.solved)
                if trial.criterion < mode.criterion:
                    mode = trial
                    break
                if gain * size < 10 * ENOUGH:  # too little to tell from what `SETTLED` leaves
                    return mode, posterior
            else:
                break
        raise LinAlgError


def _newton_step(point: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """A Newton step within the bounds.

    A ridge keeps it to about 1 where the criterion is flat, as it is on the way to a variance of zero.
    """
    free = np.where(gradient > 0, point > bounds[:, 0], point < bounds[:, 1])
    sizes, directions = np.linalg.eigh((curvature + np.diag(np.abs(gradient)))[np.ix_(free, free)])
    step = np.zeros(len(point))
    step[free] = -directions @ (directions.T @ gradient[free] / np.abs(sizes).clip(min=1e-8))
    return step / max(1, np.abs(step).max() / 1.5)
