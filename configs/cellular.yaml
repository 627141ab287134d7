# A day, shortened to three hours, in 28 cells whose controller is nearly full at
# the peak. The sweep sets PQ-TDM with and without negotiation beside time order.
version: 1
plugin: cellular
seed: 1
model:
  clusters: 4
  cluster_size: 7
  channels: 42
  assignment: dynamic
  users: 3000
  call_rate: 2/h
  holding_time: 2min
  day: 3h
  step: 30s
  scheduler: pq_tdm
  service_time: 40ms
  slice: 40ms
  priorities: {new_call: 3, reallocation: 1, finish: 1, movement: 2}
  negotiation: {enabled: true}
  analysis: {horizon: 3h}
sweep:
  metric: dropping
  replications: 10
  axes:
    - {path: model.call_rate, name: calls of a user a second, values: [0.0004, 0.0005, 0.0006, 0.0007, 0.0008]}
    - name: scheduling
      cases:
        - {name: time order, set: {model.scheduler: time_order, model.negotiation.enabled: false}}
        - {name: PQ-TDM, set: {model.negotiation.enabled: false}}
        - {name: negotiated}
