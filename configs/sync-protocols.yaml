# Which protocol is fastest, for each lookahead and network startup?
include: sync.yaml
sweep:
  axes:
    - {path: model.lookahead, values: [0.03, 0.1, 0.3, 1, 3, 10]}
    - {path: hardware.network.startup, values: [0.01, 0.1, 1, 10, 100, 1000]}
    - {path: model.protocol, values: [sequential, barrier, null_message, time_warp, time_buckets, breathing_time_warp]}
  replications: 5
  winner: model.protocol
  metric: speedup
  best: highest
