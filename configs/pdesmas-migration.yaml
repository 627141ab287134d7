# When migration pays: the locality of queries against the cost of a move.
version: 1
plugin: pdesmas
seed: 1
model:
  depth: 4
  agents: 32
  steps: 100
  placement: random
  migration: true
  mode: lockstep
  think: 100us
  message_cost: 20us
  application: synthetic
  synthetic: {ssvs: 256, queries: 8, writes: 0.2, ranges: 0}
hardware:
  network: {startup: 50us, per_byte: 8ns}
sweep:
  axes:
    - {path: model.synthetic.locality, values: [0, 0.25, 0.5, 0.75, 0.9, 1]}
    - {path: model.migration_cost, values: [0.00003, 0.0001, 0.0003, 0.001, 0.003]}
  baseline: {model.migration: false}
  replications: 3
