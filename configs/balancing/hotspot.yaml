# A hot spot that moves. Four regions of 16 atomic models take turns at costly
# transitions. The fixed partition gives each region two LPs, so six are near idle.
version: 1
plugin: pdevs
model:
  lps: 8
  balancer: predictive
  migration_cost: 5
  tree: [0, 0, 0, 0,
         1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
         2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
         3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3,
         4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4]
  groups: 4
  grouping: subtree
  profiles:
    - models: [1]
      phases:
        - &hot {name: hot, span: 20, internal_cost: 50, external_cost: 50}
        - &cold {name: cold, span: 20, internal_cost: 1, external_cost: 1}
        - *cold
        - *cold
    - {models: [2], phases: [*cold, *hot, *cold, *cold]}
    - {models: [3], phases: [*cold, *cold, *hot, *cold]}
    - {models: [4], phases: [*cold, *cold, *cold, *hot]}
hardware:
  network: {startup: 1, per_byte: 0}
sweep:
  axes:
    - {path: model.migration_cost, values: [0, 5, 20, 50, 100, 200], name: cost of a migration}
    - {path: model.balancer, values: [basic, enhanced, adaptive, predictive], name: balancer}
  baseline: {model.balancer: none}
  replications: 3
