"""Every screen and test of a cause, and the findings that they give together with the other stress tests."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.standardisation.causes import columns
from analysis.standardisation.causes.bounds import Suggestion, censored_variant, suggestions
from analysis.standardisation.causes.screens import lost_ground, no_zeros
from analysis.standardisation.causes.seasons import with_yearly_seasons
from analysis.standardisation.causes.spread import with_the_mean
from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.causes.tactics import with_tactics
from analysis.standardisation.causes.verdict import OF_ZEROS, one_for_each_cause
from analysis.standardisation.causes.vessel_steps import with_vessel_steps
from analysis.standardisation.diagnostics.false_zeros import MAY_BE_FALSE, mindful_of_false_zeros, show_false_zeros
from analysis.standardisation.diagnostics.variants import Variant, variant_findings
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.exclusions import Sample
from warehouse.errors import EstimationError
from warehouse.findings import Finding, note


@dataclass(frozen=True)
class Search:
    sample: Sample
    parts: Sequence[Part]
    index: Index
    subset: Subset
    stress_tests: Sequence[Variant]
    of_data: Sequence[Finding] = ()

    @cached_property
    def _bounds(self) -> list[Suggestion]:
        """Those that the records seem to have. A survey has no limits or lists."""
        return [] if self.subset.model.survey else suggestions(self.subset)

    @cached_property
    def _share_of_zeros_false(self) -> float:
        is_zero = self.subset.numbers("catch_kg") == 0
        return float(
            np.any([0 * is_zero, *(own.false_zeros for own in self._bounds)], axis=0).sum() / max(is_zero.sum(), 1)
        )

    @property
    def _are_zeros_real(self) -> bool:
        """Whether neither the screens nor the checks of the data doubt any."""
        return not self._share_of_zeros_false and not show_false_zeros(self.of_data)

    def _of_subset(self) -> Iterator[Variant]:
        subset = self.subset
        if subset.model.family != "binomial":
            for found in self._bounds:
                yield censored_variant(subset, found, [own for own in self._bounds if own is not found])
        yield from columns.with_missing_values(subset, self.sample)
        if not subset.model.survey:
            yield from columns.with_effective_hooks(subset)
            yield from with_tactics(subset)
            yield from columns.with_usual_terms(subset)
            yield from columns.with_finer_places(subset)

    @cached_property
    def _with_the_mean(self) -> list[Variant]:
        tests = self.stress_tests if self._are_zeros_real else ()
        with_zeros = (own.change for own in tests if own.kind == "stress_zero_catches")
        return list(with_the_mean(self.parts, self.subset.model, next(with_zeros, None)))

    def _of_causes(self) -> Iterator[Variant]:
        model = self.subset.model
        with suppress(EstimationError):  # the model itself cannot be fitted to the subset
            yield from self._of_subset()
        yield from self._with_the_mean
        yield from with_yearly_seasons(self.parts, model)
        yield from with_vessel_steps(self.parts)

    def _judged(self, variant: Variant) -> Variant:
        """A test of the zeros, in the light of the other tests and the screens."""
        if variant.kind not in OF_ZEROS:
            return variant
        if self._are_zeros_real:
            # A geometric mean falls as zeros grow commoner, which can make up for leaving them out.
            # That is judged only for the whole index, over all its years.
            is_whole = variant.change and not variant.change.lost_years and variant.change.worst_level is None
            is_made_up = is_whole and any(own.change and own.change.size < 1 for own in self._with_the_mean)
            return replace(variant, kind="") if is_made_up else variant
        if self._share_of_zeros_false > 0.5:
            return replace(
                variant, kind="", same_cause_as=max(self._bounds, key=lambda own: own.false_zeros.sum()).test
            )
        return replace(variant, remedy=MAY_BE_FALSE)

    @cached_property
    def variants(self) -> list[Variant]:
        """All the stress tests, with the warnings first."""
        return one_for_each_cause([*map(self._judged, self.stress_tests), *self._of_causes()])

    def findings(self) -> Iterator[Finding]:
        """The likeliest cause is first. A bound that does not move the index is a note."""
        yield from variant_findings(self.variants)
        for variant in self.variants:
            if variant.has_evidence and not variant.is_warning and variant.test in {own.test for own in self._bounds}:
                yield note(variant.kind, *variant.cause, " ", *variant.text, remedy=variant.remedy)
        if not self.subset.model.survey:
            yield from lost_ground(self.sample.records, self.subset.model)
            for finding in no_zeros(self.sample.records, self.index, self.subset):
                # A mere doubt about the shape of the catches gives way to any cause that was measured.
                is_outdone = finding.severity == "caution" and any(own.is_warning for own in self.variants)
                yield replace(finding, severity="note") if is_outdone else finding

    def beside(self, others: Sequence[Finding]) -> Iterator[Finding]:
        """The model's other findings. Those that say less about a cause that has been named become notes."""
        named = {variant.kind for variant in self.variants if variant.is_warning}
        are_zeros_explained = named and (self._share_of_zeros_false > 0.5 or named & {*OF_ZEROS, "short_lists"})
        for finding in mindful_of_false_zeros(others, seem_false=self._share_of_zeros_false > 0):
            if finding.kind == "records_left_out" and "missing_not_at_random" in named:
                yield replace(finding, severity="note")
            elif finding.kind == "zeros_left_out" and are_zeros_explained:
                yield replace(finding, severity="note", remedy="")
            else:
                yield finding
