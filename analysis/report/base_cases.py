"""Which models are base cases, and which are their sensitivities."""

from collections.abc import Iterable, Mapping

from analysis.stored import Reader, Row
from warehouse.build.config_tables import species_of
from warehouse.settings import Analysis
from warehouse.store.schema import declare

LIKE = declare(
    "config.model_like",
    "One row per model that is `like` another. A model that failed has no fit to say so.",
    position=("integer", "Order in cpue.toml."),
    analysis=("text", "The model."),
    like_model=("text", "The model that it is like."),
    fishery=("text", "Its own fishery; null for a model of a survey."),
    survey=("text", "Its own survey; null for a model of a fishery."),
    species=("text", "The species of a model of a survey."),
)


def like_rows(analyses: Iterable[Analysis]) -> list[Row]:
    """The rows of config.model_like."""
    models = (analysis for analysis in analyses if analysis.kind == "model" and analysis.options.like)
    return [
        {"position": position, "analysis": model.name, "like_model": model.options.like}
        | {key: getattr(model.options, key) for key in ("fishery", "survey", "species")}
        for position, model in enumerate(models, 1)
    ]


def read_bases(reader: Reader, fitted: Mapping[str, Row]) -> dict[str, str]:
    """The base case of each sensitivity. `fitted` has the settings of each model that has a result.

    The base case is the last model with a result in the chain of `like`. The chain stops at a model of other species,
    or of another survey, since that only lent its settings.
    """
    settings = {row["analysis"]: row | {"like": row["like_model"]} for row in reader.config(LIKE)} | dict(fitted)
    species = {row["fishery"]: sorted(species_of(row)) for row in reader.rows("config.fishery")}

    def subject(name: str) -> object:
        own = settings[name]
        if own.get("survey"):
            return own["survey"], own.get("species")
        return species.get(own.get("fishery"), own.get("fishery"))

    bases = {}
    for name in settings:
        chain = [name]
        while (like := settings[chain[-1]].get("like", "")) in settings and subject(like) == subject(name):
            if like in chain:  # fits of different ages can go in a circle, and then each is a base case
                chain = chain[: chain.index(like) + 1]
                break
            chain.append(like)
        if with_results := [like for like in chain[1:] if like in fitted]:
            bases[name] = with_results[-1]
    return bases
