"""A part that was fitted without fields, fitted again with them."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError

from analysis.standardisation.design.sums import MOST_COEFFICIENTS, TooLargeError
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.information import Coefficients
from analysis.standardisation.fitters.penalised import FIRST_LOG_PENALTY, NO_FREEDOM, Penalised
from analysis.standardisation.fitters.protocol import ConvergenceError, Estimate, RandomEffect, Tuning
from analysis.standardisation.indices.part import Part
from analysis.standardisation.pickling import Constant
from analysis.standardisation.spatial.fitter import FieldModel, Parameters
from analysis.standardisation.spatial.mesh import Mesh
from analysis.standardisation.spatial.posterior import Posterior
from analysis.standardisation.spatial.prior import Prior
from analysis.standardisation.spatial.projection import Projection

MOST_CELLS = 80_000_000  # years × vertices × (vertices + coefficients); about 3 GB


@dataclass(frozen=True)
class SpatialPart(Part):
    """A part that has spatial fields beside its terms."""

    fields: Posterior
    log_likelihood: float  # given the fields and any random effects

    @property
    def _tuning(self) -> Tuning:
        assert self.estimate.tuning
        return self.estimate.tuning

    @property
    def freedom(self) -> float:
        """The effective degrees of freedom of the terms and the fields."""
        layout, variances = self.fields.layout, self.fields.of_terms.matrix.diagonal()
        shrinkage = [
            np.exp(self._tuning.log_penalties[b.term]) * own @ variances for b, own in layout.penalties.items()
        ]
        return float(layout.rank - sum(shrinkage) + sum(self.fields.freedoms))

    @property
    def aic(self) -> float:
        """The conditional AIC, which counts effective degrees of freedom."""
        return 2 * (self.freedom + len(self._tuning.parameters) - self.log_likelihood)

    @property
    def r2(self) -> float:
        """The share of the deviance that is explained, against one catch rate for all the records."""
        fitted, effort = self.fitted, np.exp(self.fitted.offset) + np.zeros(len(self.design))
        null = self.family.deviance(fitted.observed, effort * fitted.observed.sum() / effort.sum())
        return 1 - self.family.deviance(fitted.observed, fitted.expected) / null


def _check_size(layout: Coefficients, mesh: Mesh, years: int) -> None:
    if layout.rank > MOST_COEFFICIENTS:
        largest = max(layout.blocks, key=lambda block: block.size)
        raise TooLargeError(
            f"Beside spatial fields a model may have {MOST_COEFFICIENTS:,} coefficients, random ones included, and "
            f"{largest.term} alone has {largest.size:,}. Leave it out: yearly fields take up much of what trips share."
        )
    if years * len(mesh) * (len(mesh) + layout.rank) > MOST_CELLS:
        raise TooLargeError(
            f"A mesh of {len(mesh):,} vertices is too large for {years} years and {layout.rank:,} coefficients. Raise "
            'spacing_km, or set yearly = "none".'
        )


def _start(plain: Part, layout: Coefficients, response: Response, prior: Prior, like: SpatialPart | None) -> Parameters:
    estimate = (like or plain).estimate
    known = dict(estimate.tuning.log_penalties) if estimate.tuning else {}
    known |= {random.block.term: -2 * np.log(max(random.sd, 0.05)) for random in estimate.random}
    # From a variance of zero there would be no gradient to follow.
    log_penalties = np.array([min(known.get(block.term, FIRST_LOG_PENALTY), 8.0) for block in layout.penalties])
    if like and estimate.tuning:
        prior = replace(prior, parameters=like.fields.prior.parameters.clip(*prior.bounds.T))
        return Parameters(prior, log_penalties, estimate.tuning.parameters)
    of_family = plain.family.initial_parameters(response.y, plain.fitted.expected)
    if len(of_family):
        of_family = plain.family.likeliest_parameters(response, plain.fitted.predictor, of_family, settled=0.3)
    return Parameters(prior, log_penalties, of_family)


def with_fields(
    plain: Part, projection: Projection, mesh: Mesh, yearly: str, like: SpatialPart | None = None
) -> SpatialPart:
    """The part fitted again with spatial fields. The search starts from the parameters of `like`, if it is given."""
    estimate, design, fitted = plain.estimate, plain.design, plain.fitted
    layout = Coefficients.of(estimate.columns, [random.block for random in estimate.random])
    _check_size(layout, mesh, 1 if yearly == "none" else len(plain.years))
    places = mesh.locate(projection.of(design.records))
    places = replace(places, weights=np.nan_to_num(places.weights))  # a stray position is fitted without the fields
    response, offset = Response(fitted.observed), fitted.offset + np.zeros(len(design))
    start = _start(plain, layout, response, Prior.start(mesh, plain.years, yearly), like)
    model = FieldModel(design, layout, plain.family, response, offset, projection, mesh, places)
    try:
        mode, fields = model.fit(layout.gather(estimate.by_block()), start)
    except LinAlgError:
        raise ConvergenceError(
            f"The spatial fit of the {plain.name} part did not converge. Look for extreme catches, or try a larger "
            'spacing_km, yearly = "iid" or "none", or fewer terms that vary with position.'
        ) from None

    family, dispersion = plain.family.with_parameters(response, mode.parameters.of_family)
    log_penalties = dict(zip(layout.penalties, mode.parameters.log_penalties, strict=True))
    covariance, rank, random = fields.of_terms.matrix, estimate.columns.rank, []
    for block in (effect.block for effect in estimate.random):
        place, precision = layout.places[block], np.exp(log_penalties[block])
        variances = covariance.diagonal()[place]
        sd = precision**-0.5 if block.size - precision * variances.sum() > 10 * NO_FREEDOM else 0.0
        random.append(RandomEffect(block, sd, mode.coefficients[place], np.sqrt(variances)))
    without_fields = layout.predictor(design, mode.coefficients)
    spatial = Estimate(
        estimate.columns,
        mode.coefficients[:rank],
        Constant((covariance[:rank, :rank] / dispersion, dispersion)),
        tuple(random),
        family.details,
        Constant(fields.of_terms),
        Tuning({block.term: value for block, value in log_penalties.items()}, mode.parameters.of_family),
        mode.predictor - offset - without_fields,
    )
    fitter = copy(plain.fitter.plain if isinstance(plain.fitter, Penalised) else plain.fitter)
    if isinstance(fitter, Glm):
        fitter.family = family
    return SpatialPart(plain.name, replace(plain.selection, fitter=fitter), spatial, fields, mode.log_likelihood)
