-- The latest standardised indices, and whether each is current.
select
    indices.analysis,
    indices.fishing_year,
    indices.value,
    indices.cv,
    indices.lower_95,
    indices.upper_95,
    indices.records,
    statuses.status
from results.cpue_index as indices
inner join results.analysis_status as statuses on indices.analysis = statuses.analysis
order by indices.analysis, indices.fishing_year;
