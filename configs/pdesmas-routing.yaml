# Where each routing wins: the width of ranges against the share of writes.
version: 1
plugin: pdesmas
seed: 1
model:
  depth: 4
  agents: 32
  steps: 40
  mode: lockstep
  think: 100us
  message_cost: 20us
  application: synthetic
  synthetic: {ssvs: 500, types: 4, queries: 8, ranges: 0.25, locality: 0.8, scatter: 0.2}
hardware:
  network: {startup: 50us, per_byte: 8ns}
sweep:
  axes:
    - {path: model.synthetic.range_width, values: [0.01, 0.1, 0.3, 0.6, 1, 2]}
    - {path: model.synthetic.writes, values: [0, 0.2, 0.4, 0.6, 0.8, 0.95]}
    - {path: model.routing, values: [address, range]}
  winner: model.routing
  replications: 3
