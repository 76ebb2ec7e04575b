models:
  - name: int_survey_misweighed
    description: One row per survey catch whose weight, like others of its cruise, is far from what its lengths imply.
    columns:
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: cruise, description: '{{ doc("cruise") }}'}
      - name: factor
        description: Its weight over the weight that its lengths imply, allowing for the species' shape.
