{{ config(meta={'empty_without': 'vessel'}) }}

-- Histories overlap and leave gaps. They are cut at every date, and the row that began last stands.
with history as (
    select
        *,
        coalesce(cast(valid_from as date), date '1000-01-01') as first_day,
        coalesce(cast(valid_to as date) + 1, date '9999-12-31') as day_after
    from {{ ref('stg_vessel') }}
),

cuts as (
    select
        vessel_id,
        first_day
    from history
    union distinct
    select
        vessel_id,
        day_after as first_day
    from history
),

periods as (
    select
        *,
        lead(first_day) over (partition by vessel_id order by first_day) as day_after
    from cuts
),

covering as (
    select
        periods.*,
        history.length_m,
        history.power_kw,
        history.tonnage,
        history.built_year,
        {{ covariates('history', ['vessel']) }} history.flag,
        row_number() over (
            partition by periods.vessel_id, periods.first_day
            order by history.first_day desc, history.source_file desc, history.source_line desc
        ) as precedence
    from periods
    inner join history
        on
            periods.vessel_id = history.vessel_id
            and periods.first_day >= history.first_day and periods.first_day < history.day_after
)

-- Registers write 0 for a size that they do not know.
select
    vessel_id,
    first_day,
    day_after,
    nullif(length_m, 0) as length_m,
    nullif(power_kw, 0) as power_kw,
    nullif(tonnage, 0) as tonnage,
    nullif(built_year, 0) as built_year,
    {{ covariates('covering', ['vessel']) }} flag
from covering
where precedence = 1
