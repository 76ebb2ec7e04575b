{{ config(materialized='quick_view') }}

with members as (
    select * from {{ source('config', 'comparison') }}
),

indices as (
    select * from {{ ref('abundance_index') }}
),

kinds as (
    select distinct
        series,
        kind
    from indices
    where stock is not null
),

-- A star stands for every series of its role's kind that has a stock, but for those that the comparison names.
starred as (
    select
        stars.analysis,
        stars.series as listed_as,
        stars.role,
        kinds.series
    from members as stars
    inner join kinds on kinds.kind = case when stars.role = 'cpue' then 'cpue' else 'survey' end
    left join members as named on stars.analysis = named.analysis and kinds.series = named.series
    where stars.series = '*' and named.series is null
),

listed as (
    select * from starred
    union all
    select
        analysis,
        series as listed_as,
        role,
        series
    from members
    where series != '*'
),

chosen as (
    select
        members.analysis,
        members.role,
        members.series != '*' as is_named,
        indices.series,
        indices.species,
        indices.age,
        indices.year + members.shift_years as year,
        indices.value,
        indices.cv,
        indices.gear,
        indices.stock,
        indices.species_group,
        coalesce(
            min(indices.species) over (partition by members.analysis, members.role, indices.series)
            = max(indices.species) over (partition by members.analysis, members.role, indices.series),
            true
        ) as is_one_species
    from members
    inner join listed
        on members.analysis = listed.analysis and members.role = listed.role and members.series = listed.listed_as
    inner join indices on listed.series = indices.series
    where
        (indices.species is null or {{ listed('indices.species', 'members.species') }})
        and indices.year + members.shift_years
        between coalesce(members.first_year, -9999) and coalesce(members.last_year, 9999)
        and (members.first_age is null or indices.age between members.first_age and members.last_age)
),

-- Species must agree, unless each series holds only one, and either both are named or one of them gives no species.
-- Stocks must agree too, but a series with no stock can be paired with any other if both are named.
pairs as (
    select
        tested.analysis,
        tested.series as cpue_series,
        standard.series as reference_series,
        coalesce(tested.species, standard.species) as species,
        standard.species as reference_species,
        tested.gear,
        tested.age,
        tested.year,
        tested.value as cpue,
        standard.value as reference,
        tested.cv as cpue_cv,
        standard.cv as reference_cv,
        coalesce(tested.stock, standard.stock) as stock,
        coalesce(tested.species_group, standard.species_group) as species_group
    from chosen as tested
    inner join chosen as standard
        on
            tested.analysis = standard.analysis
            and tested.year = standard.year
            and tested.age is not distinct from standard.age
            and (
                tested.species = standard.species
                or (
                    tested.is_one_species and standard.is_one_species
                    and ((tested.is_named and standard.is_named) or tested.species is null or standard.species is null)
                )
            )
            and coalesce(tested.stock = standard.stock, tested.is_named and standard.is_named)
    where tested.role = 'cpue' and standard.role = 'reference'
)

select
    analysis,
    cpue_series,
    reference_series,
    species,
    reference_species,
    gear,
    age,
    year,
    cpue,
    reference,
    cpue / nullif(avg(cpue) over pair, 0) as cpue_scaled,
    reference / nullif(avg(reference) over pair, 0) as reference_scaled,
    covar_pop(cpue, reference) over pair
    / nullif(stddev_pop(cpue) over pair * stddev_pop(reference) over pair, 0) as correlation,
    cpue_cv,
    reference_cv,
    stock,
    species_group
from pairs
window pair as (partition by analysis, cpue_series, reference_series, stock, species, age)
