{# A fishing year is named for the year in which it ends. #}
{% macro fishing_year(moment, start_month) -%}
    cast(year({{ moment }}) + case when month({{ moment }}) >= nullif({{ start_month }}, 1) then 1 else 0 end as int)
{%- endmacro %}

{# 1 if a calendar month comes before New Year in a fishing year that spans it, else 0. Null if that is not known. #}
{% macro before_new_year(month, start_month) -%}
    case when {{ start_month }} = 1 or {{ month }} < {{ start_month }} then 0 when {{ month }} >= {{ start_month }} then 1 end
{%- endmacro %}

{% macro first_day_of(fishing_year, start_month) -%}
    make_date({{ fishing_year }} - cast({{ start_month }} > 1 as int), {{ start_month }}, 1)
{%- endmacro %}

{# A record with no day was fished at some time in its month, or else its fishing year. These are that span's ends. #}
{% macro earliest_day(record, start_month) -%}
    coalesce(
        make_date({{ record }}.start_calendar_year, {{ record }}.month, 1),
        {{ first_day_of(record ~ '.fishing_year', start_month) }}
    )
{%- endmacro %}

{% macro latest_day(record, start_month) -%}
    coalesce(
        last_day(make_date({{ record }}.start_calendar_year, {{ record }}.month, 1)),
        {{ first_day_of(record ~ '.fishing_year + 1', start_month) }} - 1
    )
{%- endmacro %}

{% macro hour_of_day(moment) -%}
    (hour({{ moment }}) + minute({{ moment }}) / 60 + second({{ moment }}) / 3600)
{%- endmacro %}

{# Midnight usually means that no time was recorded. #}
{% macro has_clock_time(moment) -%}
    ({{ microseconds_since_1970(moment) }} % 86400000000 <> 0)
{%- endmacro %}

{# From a record's start to its end. Where both times state a zone, a change of the clocks between them is allowed for. #}
{% macro elapsed_hours(record) -%}
    (
        {{ hours_between(record ~ '.start_time', record ~ '.end_time') }}
        - coalesce({{ record }}.end_utc_offset_h - {{ record }}.start_utc_offset_h, 0)
    )
{%- endmacro %}

{% macro days_since_2000(moment) -%}
    {{ days_between("date '2000-01-01'", moment) }}
{%- endmacro %}
