{{ config(meta={'empty_without': 'survey_station'}) }}

with stations as (
    select * from {{ ref('survey_station') }}
    where year is not null and left_out_because is distinct from 'not chosen'
),

-- A station left out for want of one width could be used with the other, if it has that and a distance.
widths as (
    select
        record_id,
        swept_area_km2 is null as needs_width,
        coalesce(distance_nm > 0 and doorspread_m > 0 and swept_area_km2 is null, false) as has_doors,
        coalesce(distance_nm > 0 and wingspread_m > 0 and swept_area_km2 is null, false) as has_wings
    from {{ ref('stg_survey_station') }}
),

judged as (
    select
        stations.survey,
        stations.year,
        stations.left_out_because is null as is_used,
        stations.left_out_because = 'station with no swept area' as lacks_area,
        widths.needs_width,
        widths.has_doors,
        widths.has_wings
    from stations
    inner join widths on stations.record_id = widths.record_id
)

select
    survey,
    year,
    count(case when is_used then 1 end) as used,
    count(case when lacks_area and has_doors then 1 end) as gained_by_doors,
    count(case when lacks_area and has_wings then 1 end) as gained_by_wings,
    count(case when is_used and needs_width and not has_doors then 1 end) as lost_by_doors,
    count(case when is_used and needs_width and not has_wings then 1 end) as lost_by_wings
from judged
group by survey, year
