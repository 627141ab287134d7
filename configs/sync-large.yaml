# Time warp on 4,096 LPs, with 16 events pending on each. Raise end_time for a longer run.
version: 1
plugin: sync
seed: 1
model:
  protocol: time_warp
  lps: 4096
  lookahead: 1
  end_time: 6
  phold: {entities: 4096, population: 16, remote: 0.25}
  time_warp: {window: 4, gvt_interval: 16}
  event_cost: 1
  send_cost: 0.02
  receive_cost: 0.02
  save_cost: 0.2
  rollback_cost: 0.5
hardware:
  network: {startup: 1, per_byte: 0}
