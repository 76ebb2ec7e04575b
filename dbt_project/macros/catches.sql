{# A query for one row per event and species, from `catches`, which has rows of groomed_catch. #}
{% macro by_event_and_species(catches) -%}
    -- Only the few rows that are known to repeat need grouping.
    select single.event_id, single.species, single.catch_kg, single.catch_count
    from {{ catches }} as single
    anti join {{ ref('int_repeated_catch_rows') }} as repeats on single.record_id = repeats.record_id
    union all
    -- A file of counts beside a file of weights leaves no gap in either.
    select
        event_id,
        species,
        case when bool_and(catch_kg is not null or is_only_counted) then sum(catch_kg) end as catch_kg,
        case when bool_and(catch_count is not null or is_only_weighed) then sum(catch_count) end as catch_count
    from (
        select
            several.event_id,
            several.species,
            {{ total('several.catch_kg') }} as catch_kg,
            {{ total('several.catch_count') }} as catch_count,
            count(several.catch_kg) = 0 and count(repeats.catch_count) > 0 as is_only_counted,
            count(several.catch_count) = 0 and count(repeats.catch_kg) > 0 as is_only_weighed
        from {{ catches }} as several
        inner join {{ ref('int_repeated_catch_rows') }} as repeats on several.record_id = repeats.record_id
        group by several.event_id, several.species, {{ file_of('several') }}
    ) as by_file
    group by event_id, species
{%- endmacro %}

{# Whether a row of catch says that some was caught. One whose amount is not known does. #}
{% macro is_caught(catch) -%}
    coalesce(greatest({{ catch }}.catch_kg, {{ catch }}.catch_count) > 0, true)
{%- endmacro %}

{#
The columns that are made from the catch of all species, less any whose name the project has given to a covariate or a
variable. Its own column then stands in the place of ours.
#}
{% macro all_species_columns() %}
    {% set covariates = covariate_columns(['effort', 'vessel']) | map(attribute='name') | list %}
    {% set variables, names = source('config', 'variable'), [] %}
    {% for name in ['least_listed_kg', 'effective_hooks'] if name not in covariates %}
        {% if not is_built_here() or not any_row_has(variables, 'variable', name) %}
            {% do names.append(name) %}
        {% endif %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{#
A query for a CTE's fishery records, with those columns. It is for a table, not a view, since it asks what there is to join.
If `are_needed` is false they are null.
#}
{% macro with_all_species_columns(cte, are_needed=true) -%}
    {%- set ranked, hooked, names = ref('int_low_ranked_species'), ref('int_hooked_fish'), all_species_columns() -%}
    {%- set has_least = are_needed and any_row_has(ranked, 'least_listed_kg') -%}
    {%- set has_hooked = are_needed and any_row(hooked) -%}
    {%- set values = {
        'least_listed_kg': has_least and snapped('lists.least_listed_kg', 'own.catch_kg'),
        'effective_hooks': has_hooked and effective_hooks('own.hooks', 'hooked.fish'),
    } -%}
    select
        own.*
        {%- for name in names %},
        cast({{ values[name] or 'null' }} as double) as {{ name }}
        {%- endfor %}
    from {{ cte }} as own
    {%- if has_least %}
    left join (select * from {{ ranked }} where least_listed_kg is not null) as lists
        on own.fishery = lists.fishery and own.record_id = lists.record_id
    {%- endif %}
    {%- if has_hooked %}
    left join {{ hooked }} as hooked on own.fishery = hooked.fishery and own.record_id = hooked.record_id
    {%- endif %}
{%- endmacro %}

{# `value`, or `other` where the two differ only by rounding, as one sum does when it is added up in two orders. #}
{% macro snapped(value, other) -%}
    case when abs({{ value }} - {{ other }}) <= 1e-12 * {{ value }} then {{ other }} else {{ value }} end
{%- endmacro %}

{# Rothschild (1967): hooks x f / -log(1 - f), where f is the share of the hooks that hold a fish. Half a hook stays free. #}
{% macro effective_hooks(hooks, fish) -%}
    {%- set taken = 'least(' ~ fish ~ ', ' ~ hooks ~ ' - 0.5)' -%}
    case
        when {{ fish }} is null then null
        when {{ taken }} <= 0 then {{ hooks }}
        else {{ taken }} / -ln(1 - {{ taken }} / {{ hooks }})
    end
{%- endmacro %}
