# A day of the timetable service (Flüs 6.3), with bond and goldfinger twice as fast.
# The schedule is made up: 45,000 requests, with her peaks at 10 and 14 o'clock.
include: timetable.yaml
model:
  arrival:
    rate: 1000/h
    users: 0
    schedule:
      - {at: 8h, users: 2}
      - {at: 10h, users: 8}
      - {at: 12h, users: 3}
      - {at: 14h, users: 7}
      - {at: 16h, users: 1}
      - {at: 21h, users: 0}
  analysis: {horizon: 24h, window: 400}
  observe: [goldfinger]
  histogram: {cells: 50, to: 10}
hardware:
  processors:
    - {name: bond, factor: 0.5}
    - {name: bond.system, factor: 0.5}
    - {name: bond.migration, factor: 0.5}
    - {name: goldfinger, factor: 0.5}
    - {name: goldfinger.system, factor: 0.5}
    - {name: goldfinger.migration, factor: 0.5}
sweep:
  replications: 10
