# PDES-MAS runs a Tileworld on a cluster, one LP to a node. Depth, routing,
# migration, mode and hardware change the run time, and never answers.checksum.
version: 1
plugin: pdesmas
seed: 1
model:
  depth: 3
  agents: 32
  routing: range
  migration: true
  mode: optimistic
  window: 4
  steps: 100
  think: exp(1ms)
  application: tileworld
hardware:
  network: {startup: 50us, per_byte: 8ns}
sweep:
  axes:
    - {path: model.depth, from: 0, to: 4, step: 1}
    - {path: model.mode, values: [optimistic, lockstep]}
  replications: 3
