models:
  - name: assessment_fit
    description: One row per series and year, or period of a year, of a stock assessment's fit to its indices.
    data_tests:
      - holds:
          name: assessment_fit_kind_is_known
          description: An assessment_fit source has a kind that is not cpue, survey or model.
          arguments: {condition: "kind in ('cpue', 'survey', 'model')"}
    columns:
      - {name: series, description: '{{ doc("series") }}'}
      - {name: kind, description: '{{ doc("kind") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - name: observed
        description: The index.
      - name: expected
        description: The assessment's q times its biomass.
      - name: cv
        description: The c.v. that the assessment assumed.
      - name: q
        description: The estimated catchability.
      - name: error_distribution
        description: norm, lnorm or lognorm (Francis et al. 2001, Table 1).
      - name: period
        description: The part of the year, where a series has several values a year.
