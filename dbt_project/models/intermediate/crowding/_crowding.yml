models:
  - name: int_crowding_tow
    description: >
      One row per fishery and event that has a vessel, a day and a position, with the number of the fishery's vessels
      in its cell that day.
  - name: int_crowding_vessel
    description: >
      One row per fishery, period, count of vessels (null for any) and vessel: that vessel's part of the sums behind
      marts.crowding. The report withholds and rounds by it.
