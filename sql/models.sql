-- Each fishery's models side by side. Criteria compare only within a criterion_set, and scores within a score_set.
-- The report runs this too, and names in the variable out_of_date any models that cpue.toml has left behind.
with statuses as (
    select
        analysis,
        case
            when status = 'current' and list_contains(getvariable('out_of_date')::varchar[], analysis) then 'stale'
            else status
        end as status
    from results.analysis_status
    where kind = 'model' and message is distinct from 'It is no longer in cpue.toml.'
),

-- A model that failed may have left the results of an earlier fit.
fitted as (
    select analysis from statuses
    where status in ('current', 'stale')
),

positions as (
    select
        analysis,
        min(run_id) as position
    from results.run
    group by analysis
),

subjects as (
    select distinct
        analysis,
        fishery,
        survey,
        species
    from results.cpue_index
),

models as (
    select
        statuses.analysis,
        statuses.status,
        subjects.fishery,
        subjects.survey,
        subjects.species,
        positions.position,
        bases.like_model,
        bases.likelihood,
        bases.checksum,
        coalesce(subjects.fishery, subjects.survey || ' ' || subjects.species, statuses.analysis) as subject,
        coalesce(
            bases.like_model,
            first_value(statuses.analysis)
                over (partition by subject order by bases.like_model is not null, positions.position)
        ) as base
    from statuses
    left join subjects on statuses.analysis = subjects.analysis
    left join positions on statuses.analysis = positions.analysis
    left join results.model_basis as bases on statuses.analysis = bases.analysis
),

fixed_terms as (
    select
        analysis,
        part,
        string_agg(term, ' + ' order by step) as terms
    from results.model_step
    group by analysis, part
),

random_terms as (
    select
        analysis,
        part,
        string_agg(' + random ' || term, '' order by term) as terms
    from results.variance_component
    where term != 'residual'
    group by analysis, part
),

fits as (
    select
        parts.analysis,
        if(count(*) > 1, 'delta-' || max(parts.family) filter (parts.part = 'positive'), max(parts.family)) as family,
        max(parts.records) as records,
        list(
            concat(fixed_terms.terms, random_terms.terms, if(fields.part is null, '', ' + spatial fields'))
            order by parts.part
        ) as terms_by_part,
        sum(parts.aic) as aic,
        sum(parts.bic) as bic
    from results.model_summary as parts
    inner join fitted on parts.analysis = fitted.analysis
    left join fixed_terms on parts.analysis = fixed_terms.analysis and parts.part = fixed_terms.part
    left join random_terms on parts.analysis = random_terms.analysis and parts.part = random_terms.part
    left join results.spatial_summary as fields on parts.analysis = fields.analysis and parts.part = fields.part
    group by parts.analysis
),

scores as (
    select * from results.predictive_score
    where analysis in (select fitted.analysis from fitted) and score is not null
),

-- Only current models are put in a set. Sets are numbered within a fishery, in the order of their first models.
criterion_firsts as (
    select
        analysis,
        subject,
        min(position) over (partition by subject, checksum, likelihood) as first_position
    from models
    where status = 'current' and checksum is not null
),

criterion_sets as (
    select
        analysis,
        dense_rank() over (partition by subject order by first_position) as criterion_set
    from criterion_firsts
),

score_firsts as (
    select
        models.analysis,
        models.subject,
        min(models.position) over alike as first_position,
        arg_max(models.analysis, (scores.score, -models.position)) over alike as best
    from models
    inner join scores on models.analysis = scores.analysis
    where models.status = 'current'
    window alike as (partition by models.subject, scores.checksum, scores.outcome)
),

score_sets as (
    select
        analysis,
        best,
        dense_rank() over (partition by subject order by first_position) as score_set
    from score_firsts
),

-- Two models err together in a fold, so a difference has a much smaller error than either score.
fold_gaps as (
    select
        score_sets.analysis,
        own.records / sum(own.records) over folds as share,
        of_best.score - own.score as gap,
        sum((of_best.score - own.score) * own.records) over folds / sum(own.records) over folds as mean_gap
    from score_sets
    inner join results.fold_score as own on score_sets.analysis = own.analysis
    inner join results.fold_score as of_best on score_sets.best = of_best.analysis and own.fold = of_best.fold
    where own.records > 0
    window folds as (partition by score_sets.analysis)
),

score_gaps as (
    select
        analysis,
        max(mean_gap) as score_below_best,
        sqrt(sum((share * (gap - mean_gap)) ** 2) * count(*) / nullif(count(*) - 1, 0)) as score_below_best_se
    from fold_gaps
    group by analysis
),

indices as (
    select
        analysis,
        fishing_year,
        ln(value) as log_value
    from results.cpue_index
    where analysis in (select fitted.analysis from fitted) and value > 0
),

trends as (
    select
        analysis,
        exp(regr_slope(log_value, fishing_year)) - 1 as annual_trend
    from indices
    group by analysis
),

-- A model and its base have the same geometric mean over the years that they share. Both must be current.
log_ratios as (
    select
        models.analysis,
        own.fishing_year,
        own.log_value - of_base.log_value
        - avg(own.log_value - of_base.log_value) over (partition by models.analysis) as log_ratio
    from models
    inner join statuses as base_statuses on models.base = base_statuses.analysis
    inner join indices as own on models.analysis = own.analysis
    inner join indices as of_base on models.base = of_base.analysis and own.fishing_year = of_base.fishing_year
    where models.analysis != models.base and models.status = 'current' and base_statuses.status = 'current'
),

distances as (
    select
        analysis,
        count(*) as shared_years,
        exp(arg_max(log_ratio, (abs(log_ratio), fishing_year))) - 1 as largest_change,
        arg_max(fishing_year, (abs(log_ratio), fishing_year)) as largest_change_year,
        exp(regr_slope(log_ratio, fishing_year) * (max(fishing_year) - min(fishing_year))) - 1 as trend_change
    from log_ratios
    group by analysis
    having count(*) > 1
)

select
    models.fishery,
    models.survey,
    models.species,
    models.analysis,
    models.status,
    models.like_model as sensitivity_of,
    fits.family,
    fits.records,
    fits.terms_by_part[-1] as terms,
    fits.terms_by_part[-2] as binomial_terms,
    fits.aic,
    fits.bic,
    criterion_sets.criterion_set,
    scores.records as scored_records,
    scores.score,
    scores.score_se,
    score_sets.score_set,
    score_gaps.score_below_best,
    score_gaps.score_below_best_se,
    trends.annual_trend,
    models.base,
    distances.shared_years,
    distances.largest_change,
    distances.largest_change_year,
    distances.trend_change
from models
left join fits on models.analysis = fits.analysis
left join criterion_sets on models.analysis = criterion_sets.analysis
left join scores on models.analysis = scores.analysis
left join score_sets on models.analysis = score_sets.analysis
left join score_gaps on models.analysis = score_gaps.analysis
left join trends on models.analysis = trends.analysis
left join distances on models.analysis = distances.analysis
order by min(models.position) over (partition by models.subject), models.position, models.analysis;
