# One PHOLD model on four LPs. Change the protocol: committed.checksum stays the same.
version: 1
plugin: sync
seed: 1
model:
  protocol: time_warp  # sequential, barrier, null_message, time_buckets, breathing_time_warp
  lps: 4
  lookahead: 0.5
  end_time: 50
  phold: {entities: 64, population: 2, remote: 0.5}
  event_cost: 1
  send_cost: 0.02
  receive_cost: 0.02
  save_cost: 0.2
  rollback_cost: 0.5
hardware:
  network: {startup: 1, per_byte: 0}
