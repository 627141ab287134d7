# Would this sequential simulation gain from two processors? Its trace gives costs in microseconds.
version: 1
plugin: sync
model:
  protocol: null_message
  lps: 2
  application: trace
  trace: {file: sync-trace.csv, cost_scale: 1e-6}
  send_cost: 2us
  receive_cost: 2us
  save_cost: 10us
  rollback_cost: 20us
hardware:
  network: {startup: 20us, per_byte: 1ns}
