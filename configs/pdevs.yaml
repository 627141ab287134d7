# Ewald's default experiment ("Simulation of Load Balancing Algorithms for Discrete
# Event Simulations", table 6.1), on a fixed partition. balancing/ewald.yaml adds the
# two options under which his results are met.
version: 1
plugin: pdevs
seed: 1
model:
  lps: 8
  balancer: none
  migration_cost: 5
  nodes: 100
  branch: 4
  tree_seed: 1
  groups: 4
  rounds: 1
  transition_cost: 10
  phases:
    - span: 30
      interval: rounded(0.1, 1, 1)
      reaction: 1
      size: 100
      change: 0
      preference: 1
hardware:
  processor: {factor: 1}
  network: {startup: 1, per_byte: 0}
