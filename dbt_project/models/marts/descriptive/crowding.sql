-- No fit reads this, so DuckDB works it out only when it is queried or reported.
{{ config(materialized=view_or_stage()) }}

{% set measures = ['caught', 'duration_h', 'caught_per_h', 'bottom_depth_m'] %}

with counted as (
    select * from {{ ref('int_crowding_tow') }}
),

periods as (
    select 'all' as period
    union all
    select 'day' as period
),

means as (
    select
        counted.fishery,
        periods.period,
        counted.vessels,
        min(counted.catch_column) as catch_column,
        count(*) as tows,
        {% for measure in measures %}
            count(counted.{{ measure }}) as {{ measure }}_n,
            avg(counted.{{ measure }}) as {{ measure }}_mean,
            stddev_samp(counted.{{ measure }}) / sqrt(count(counted.{{ measure }})) as {{ measure }}_se,
        {% endfor %}
        avg(cast(counted.is_night as int)) as night_share
    from counted
    cross join periods
    where periods.period = 'all' or not counted.is_night
    group by counted.fishery, periods.period, rollup(counted.vessels)
),

compared as (
    {% for measure in measures %}
        select
            means.fishery,
            means.period,
            means.vessels,
            replace('{{ measure }}', 'caught', means.catch_column) as measure,
            means.tows,
            means.night_share,
            means.{{ measure }}_n as tows_measured,
            means.{{ measure }}_n - 1 as degrees_of_freedom,
            means.{{ measure }}_mean as mean,
            means.{{ measure }}_se as se,
            overall.{{ measure }}_mean as overall_mean,
            overall.{{ measure }}_se as overall_se
        from means
        inner join means as overall
            on means.fishery = overall.fishery and means.period = overall.period and overall.vessels is null
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

tested as (
    select
        *,
        case when vessels is not null then (mean - overall_mean) / nullif(se, 0) end as t_statistic,
        case
            when vessels is not null then (mean - overall_mean) / nullif(sqrt(se * se + overall_se * overall_se), 0)
        end as t_with_overall_se,
        {{ t_975('degrees_of_freedom') }} as t_limit
    from compared
)

select
    fishery,
    period,
    vessels,
    measure,
    tows,
    night_share,
    tows_measured,
    mean,
    se,
    t_statistic,
    abs(t_statistic) > t_limit as is_significant,
    overall_mean,
    overall_se,
    t_with_overall_se,
    abs(t_with_overall_se) > t_limit as is_significant_with_overall_se
from tested
