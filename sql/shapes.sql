-- Whether each CPUE series is proportional to abundance: a shape below 1 is hyperstable.
select
    analysis,
    cpue_series,
    reference_series,
    age,
    pairs,
    shape,
    lower_95,
    upper_95,
    is_admissible,
    reason
from results.shape_estimate
order by analysis, cpue_series, age;
