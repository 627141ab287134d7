# The example of Flüs 2.5: bursty users, and compute servers with constant service times.
include: agents-peak.yaml
model:
  server_type: compute
  concatenate: false
  arrival: {cv: 3}
  service: {means: [0.2, 1, 0.5, 0.25], cv: 0}
  histogram: {cells: 20, to: 40}
