"""The error distributions that a model can have. Other code asks a family what it is like, never what it is called."""

from analysis.standardisation.fitters.families.base import Family
from analysis.standardisation.fitters.families.binomial import Binomial
from analysis.standardisation.fitters.families.censored import (
    CensoredGamma,
    CensoredLognormal,
    CensoredNegativeBinomial,
)
from analysis.standardisation.fitters.families.gamma import Gamma
from analysis.standardisation.fitters.families.lognormal import Lognormal
from analysis.standardisation.fitters.families.negative_binomial import NegativeBinomial
from analysis.standardisation.fitters.families.tweedie import Tweedie
from analysis.standardisation.settings import Model

FAMILIES: dict[str, type[Family]] = {
    family.name: family for family in (Lognormal, Gamma, Binomial, Tweedie, NegativeBinomial)
}
CENSORED: dict[str, type[Family]] = {
    family.name: family for family in (CensoredLognormal, CensoredGamma, CensoredNegativeBinomial)
}


def family_of(name: str, model: Model | None = None) -> Family:
    """The family with this name, before it is fitted. `model` supplies any parameter that its settings fix."""
    return (CENSORED if model.censor else FAMILIES)[name].from_settings(model) if model else FAMILIES[name]()


def family_words(name: str) -> str:
    """A family's name as a sentence spells it, such as "negative binomial" or "delta-gamma"."""
    single = name.removeprefix("delta-")
    return name.removesuffix(single) + FAMILIES[single].label
