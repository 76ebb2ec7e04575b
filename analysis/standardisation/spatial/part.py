"""A part that was fitted without fields, fitted again with them."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError

from analysis.standardisation.design.sums import MOST_COEFFICIENTS, TooLargeError
from analysis.standardisation.design.times import PERIOD_COLUMNS
from analysis.standardisation.fitters.families.base import Predicted, Response
from analysis.standardisation.fitters.information import Coefficients
from analysis.standardisation.fitters.penalised import FIRST_LOG_PENALTY, NO_FREEDOM, Penalised, Solution
from analysis.standardisation.fitters.protocol import ConvergenceError
from analysis.standardisation.indices.part import Part
from analysis.standardisation.spatial.fitter import FieldModel, Parameters
from analysis.standardisation.spatial.mesh import Mesh
from analysis.standardisation.spatial.posterior import Posterior
from analysis.standardisation.spatial.prior import Prior
from analysis.standardisation.spatial.projection import Projection
from analysis.standardisation.terms import YEAR, crossing

MOST_CELLS = 80_000_000  # years × vertices × (vertices + coefficients); about 3 GB


@dataclass(frozen=True)
class SpatialPart(Part):
    """A part that has spatial fields beside its terms."""

    fields: Posterior
    freedom: float  # the effective degrees of freedom of the terms and the fields
    aic: float  # conditional on the fields and any random effects, so it counts `freedom`
    bic: float

    @property
    def r2(self) -> float:
        """The share of the deviance that is explained, against one catch rate for all the records."""
        fitted, effort = self.fitted, np.exp(self.fitted.offset) + np.zeros(len(self.design))
        total = fitted.response.weights.total
        null = self.family.deviance(fitted.response, effort * total(fitted.observed) / total(effort))
        return 1 - self.family.deviance(fitted.response, fitted.expected) / null


def _check_size(layout: Coefficients, mesh: Mesh, years: int) -> None:
    if layout.rank > MOST_COEFFICIENTS:
        largest = max(layout.blocks, key=lambda block: block.size)
        raise TooLargeError(
            f"Beside spatial fields a model may have {MOST_COEFFICIENTS:,} coefficients, random ones included, and "
            f"{largest.term} alone has {largest.size:,}. Leave it out: yearly fields take up much of what trips share."
        )
    if years * len(mesh) * (len(mesh) + layout.rank) > MOST_CELLS:
        raise TooLargeError(
            f"A mesh of {len(mesh):,} vertices is too large for {years} fields and {layout.rank:,} coefficients. Raise "
            'spacing_km, or set yearly = "none".'
        )


def _start(plain: Part, layout: Coefficients, response: Response, prior: Prior, like: SpatialPart | None) -> Parameters:
    estimate = (like or plain).estimate
    known = dict(estimate.tuning.log_penalties) if estimate.tuning else {}
    known |= {(random.block.term, 0): -2 * np.log(max(random.sd, 0.05)) for random in estimate.random}
    # From a variance of zero there would be no gradient to follow.
    log_penalties = np.array([min(known.get(penalty, FIRST_LOG_PENALTY), 8.0) for penalty in layout.penalties])
    if like and estimate.tuning:
        prior = replace(prior, parameters=like.fields.prior.parameters.clip(*prior.bounds.T))
        return Parameters(prior, log_penalties, estimate.tuning.parameters)
    of_family = plain.family.initial_parameters(response.y, plain.fitted.expected)
    if len(of_family):
        predicted = Predicted(response, plain.fitted.predictor)
        of_family = plain.family.likeliest_parameters(response, predicted, of_family, settled=0.3)
    return Parameters(prior, log_penalties, of_family)


def with_fields(
    plain: Part, projection: Projection, mesh: Mesh, yearly: str, like: SpatialPart | None = None
) -> SpatialPart:
    """The part fitted again with spatial fields. The search starts from the parameters of `like`, if it is given."""
    estimate, design, fitted = plain.estimate, plain.design, plain.fitted
    random = [effect.block for effect in estimate.random]
    layout = Coefficients.of(estimate.columns, random)
    periods = [factor.column for factor in plain.time.factors if factor.column in PERIOD_COLUMNS]
    steps = design.block(crossing(YEAR.text, *periods))
    _check_size(layout, mesh, 1 if yearly == "none" else steps.size)
    response, offset = fitted.response, fitted.offset + np.zeros(len(design))
    start = _start(plain, layout, response, Prior.start(mesh, steps.size, yearly), like)
    model = FieldModel(design, layout, plain.family, response, offset, projection, mesh, steps)
    try:
        mode, fields = model.fit(layout.gather(estimate.by_block()), start)
    except LinAlgError:
        raise ConvergenceError(
            f"The spatial fit of the {plain.name} part did not converge. Look for extreme catches, or try a larger "
            'spacing_km, yearly = "iid" or "none", or fewer terms that vary with position.'
        ) from None

    of_family = mode.parameters.of_family
    family, dispersion = plain.family.with_parameters(response, of_family)
    fitter = copy(plain.fitter.plain if isinstance(plain.fitter, Penalised) else plain.fitter)
    fitter.family = family
    precisions = dict(zip(layout.penalties, np.exp(mode.parameters.log_penalties), strict=True))
    terms = Solution(
        layout, mode.coefficients, precisions, fields.of_terms, dispersion, mode.log_likelihood, family, of_family
    )
    of_fields = mode.predictor - offset - layout.predictor(design, mode.coefficients)
    spatial = replace(terms.estimate(estimate.columns, random, 10 * NO_FREEDOM), of_fields=of_fields)
    freedom = float(terms.freedom + sum(fields.freedoms))
    aic, bic = (cost * (freedom + len(of_family)) - 2 * mode.log_likelihood for cost in (2, np.log(len(design))))
    if design.weights.are_equalising:
        excess = fitter.fitted(spatial).excess_information(family, dispersion, model.variances(fields))
        fields = model.with_sandwich(mode, fields, excess)
        with_errors = replace(terms, covariance=fields.of_terms).estimate(estimate.columns, random)
        effects = (replace(new, sd=old.sd) for old, new in zip(spatial.random, with_errors.random, strict=True))
        spatial = replace(with_errors, random=tuple(effects), of_fields=of_fields)
    return SpatialPart(plain.name, replace(plain.selection, fitter=fitter), spatial, fields, freedom, aic, bic)
