"""Whether a table has the columns that a model names, and of the right types."""

from collections.abc import Mapping

from analysis.standardisation.settings import POSITION, EqualWeights, Model
from analysis.standardisation.targeting.settings import TACTIC, check_no_clash
from analysis.standardisation.terms import YEAR, is_label
from warehouse.errors import SettingsError, suggestion


def check_columns(model: Model, is_number: Mapping[str, bool]) -> None:
    """Raise SettingsError unless the model suits a table. `is_number` has a key for each of its columns."""
    check_no_clash(model.targeting_columns, is_number)
    is_number = {**is_number, **{name: name != TACTIC for name in model.targeting_columns}}
    if model.censor:
        model.censor.check_columns(is_number)
    if model.by and model.by not in is_number:
        raise SettingsError(f"in by, there is no column '{model.by}'. {suggestion(model.by, is_number)}")
    if model.period_column and not {"month", model.period_column} & set(is_number):
        raise SettingsError(
            f'period = "{model.period}" needs the month of each record, and there is no column month. Give that, '
            f"or a column {model.period_column} that counts from 1."
        )
    for name in model.weights.equal if isinstance(model.weights, EqualWeights) else ():
        if name not in is_number:
            raise SettingsError(f"in weights, there is no column '{name}'. {suggestion(name, is_number)}")
    is_number = {**is_number, **({model.period_column: True} if model.period_column else {})}
    for term in model.all_terms:
        for factor in term.factors:
            if (name := factor.column) == "catch_kg":
                raise SettingsError(f"'{term}' uses catch_kg, which is what the model explains.")
            if name not in is_number:
                raise SettingsError(f"in '{term}', there is no column '{name}'. {suggestion(name, is_number)}")
            if factor.needs_number and not is_number[name]:
                raise SettingsError(f"in '{term}', {name} is a category, not a number. Use it as it stands.")
    for name in (factor.column for term in model.random_terms for factor in term.factors):
        if is_number[name] and not is_label(name) and name not in model.categories:
            raise SettingsError(f"the random term {name} is a number. Random terms must be categories.")
    for name in model.habitat or ():
        if name not in is_number or name == YEAR.text:
            others = (column for column in is_number if column != YEAR.text)
            raise SettingsError(f"in habitat, there is no column of places '{name}'. {suggestion(name, others)}")
    if model.spatial and not all(is_number.get(name) for name in POSITION):
        raise SettingsError(f"a spatial model needs columns of numbers named {' and '.join(POSITION)}.")
    numbers = [name for name in is_number if is_number[name] and name != "catch_kg"]
    if model.per and model.per not in numbers:
        raise SettingsError(f"per = '{model.per}' is not a column of numbers. {suggestion(model.per, numbers)}")
    if isinstance(model.weights, str) and model.weights not in numbers:
        hint = suggestion(model.weights, numbers)
        raise SettingsError(f"weights = '{model.weights}' is not a column of numbers. {hint}")
