models:
  - name: int_survey_cruise
    description: One row per survey, year, cruise and species of the survey, with how its catches were measured.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: cruise, description: '{{ doc("cruise") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - name: stations
        description: The cruise's used stations.
      - name: catches
        description: Those that caught the species.
      - name: weighed
        description: The catches whose weight is known.
      - name: counted
        description: The catches whose number is known.
      - name: is_weighed
        description: Whether its stations have a weight of the species. If not, even their zeros are unknown.
      - name: is_counted
        description: Likewise for numbers.
