# The setting in which Ewald checked his predictions (6.3, figures 6.10 and 6.12), for
# simsim validate --out. Times are in units of --time-unit, by default a millisecond.
version: 1
plugin: pdevs
model:
  lps: 2
  nodes: 40
  tree_seed: 1
  transition_cost: 1
  migration_cost: 0.5
  phases: [{span: 3}]
hardware:
  network: {startup: 0.01}
sweep:
  axes:
    - {path: model.transition_cost, values: [0.01, 0.1, 1, 3], scale: log, name: work of a transition (ms)}
    - name: placement
      cases:
        - {name: one LP, set: {model.lps: 1}}
        - {name: two LPs}
        - {name: two LPs with a balancer, set: {model.balancer: enhanced}}
