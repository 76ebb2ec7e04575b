{#
A fishery's filter, but for its `where`, as a condition on the rows of `record`. It is written here and nowhere else.

settings      What comes before the name of a column of config.fishery. A null setting keeps everything.
level         'event' for the filters that act before days are summed, 'record' for those that act after, since a
              day's form has one target, area and depth, or none for all of them.
stat_areas    The name under which `stated_area_keys` is joined to the record's subarea. None if it has no subarea.
blank_passes  The columns in which a null passes, or true for all of them.
#}
{% macro fishery_filter(record, settings='fisheries.', level=none, stat_areas=none, blank_passes=[]) -%}
    {%- for own_level, _, column, condition in filter_conditions(record, settings, stat_areas)
        if level in (none, own_level) -%}
        {%- if blank_passes is true or column in blank_passes -%}
            ({{ record }}.{{ column }} is null or ({{ condition }}))
        {%- else -%}
            {{ condition }}
        {%- endif -%}
        {{ '\n    and ' if not loop.last }}
    {%- endfor -%}
{%- endmacro %}

{# The name of the first filter of a level that a row fails, as in config.fishery_step. Null if it passes them all. #}
{% macro first_failed(record, settings, level, stat_areas=none) -%}
    case
        {%- for own_level, step, _, condition in filter_conditions(record, settings, stat_areas) if own_level == level %}
        when not coalesce({{ condition }}, false) then '{{ step }}'
        {%- endfor %}
    end
{%- endmacro %}

{# Each filter in order, with its level, its name, the column that it reads and its condition. #}
{% macro filter_conditions(record, settings, stat_areas) %}
    {% set areas, excluded = settings ~ 'areas', settings ~ 'exclude_areas' %}
    {{ return([
        ('event', 'has_fishing_year', 'fishing_year', record ~ '.fishing_year is not null'),
        ('event', 'years', 'fishing_year', in_span(record, settings)),
        ('event', 'exclude_years', 'fishing_year', not_in_excluded_year(record, settings)),
        ('event', 'forms', 'form_type', listed(record ~ '.form_type', settings ~ 'forms')),
        ('event', 'methods', 'method', listed(record ~ '.method', settings ~ 'methods')),
        ('event', 'months', 'month', listed(record ~ '.month', settings ~ 'months')),
        ('record', 'targets', 'target_species', listed(record ~ '.target_species', settings ~ 'targets')),
        ('record', 'areas', 'stat_area', '(' ~ areas ~ ' is null or ' ~ in_areas(record, stat_areas, areas) ~ ')'),
        (
            'record', 'exclude_areas', 'stat_area',
            '(' ~ excluded ~ ' is null or not ' ~ in_areas(record, stat_areas, excluded) ~ ')'
        ),
        ('record', 'depth_m', 'bottom_depth_m', in_depths(record, settings)),
    ]) }}
{% endmacro %}

{# The columns of config.fishery that the filters of level 'event' read. #}
{% macro event_filter_settings() %}
    {{ return(['first_year', 'last_year', 'exclude_years', 'forms', 'methods', 'months']) }}
{% endmacro %}

{# The columns of config.fishery that the filters of level 'record' read. #}
{% macro record_filter_settings() %}
    {{ return(['targets', 'areas', 'exclude_areas', 'min_depth_m', 'max_depth_m']) }}
{% endmacro %}

{# The names under which a model passes on these columns of config.fishery, beside a record's own. #}
{% macro carried(settings) %}
    {% set names = [] %}
    {% for setting in settings %}{% do names.append('_' ~ setting) %}{% endfor %}
    {{ return(names) }}
{% endmacro %}

{% macro in_years(record, settings='fisheries.') -%}
    {{ in_span(record, settings) }} and {{ not_in_excluded_year(record, settings) }}
{%- endmacro %}

{% macro in_span(record, settings) -%}
    {{ record }}.fishing_year between coalesce({{ settings }}first_year, 0) and coalesce({{ settings }}last_year, 9999)
{%- endmacro %}

{% macro not_in_excluded_year(record, settings) -%}
    (
        {{ settings }}exclude_years is null
        or not array_contains({{ settings }}exclude_years, {{ record }}.fishing_year)
    )
{%- endmacro %}

{% macro in_depths(record, settings) -%}
    (
        {{ settings }}min_depth_m is null
        or {{ record }}.bottom_depth_m between {{ settings }}min_depth_m and {{ settings }}max_depth_m
    )
{%- endmacro %}

{#
Whether a record is in a list of area keys. A key that is some record's statistical area means that area as stated, so
that a polygon of the same name cannot put one tow in two areas.
#}
{% macro in_areas(record, stat_areas, areas) -%}
    (
        coalesce(array_contains({{ areas }}, {{ area_key(record ~ '.stat_area') }}), false)
        {%- if stat_areas %}
        or (
            ({{ stat_areas }}.area_key is null or {{ record }}.stat_area is null)
            and coalesce(array_contains({{ areas }}, {{ area_key(record ~ '.subarea') }}), false)
        )
        {%- endif %}
    )
{%- endmacro %}

{# A query for the key of each statistical area that some groomed event has. #}
{% macro stated_area_keys() -%}
    select distinct {{ area_key('stated.stat_area') }} as area_key
    from (select distinct stat_area from {{ ref('groomed_effort') }}) as stated
{%- endmacro %}
