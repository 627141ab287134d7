# The spread over random trees (Ewald 6.1, figure 6.1): one curve for each tree.
include: ewald.yaml
model:
  balancer: enhanced
  rounds: 2
  phases: [{span: 60, interval: "rounded(1, 2, 1)"}]
sweep:
  axes:
    - {path: model.phases.0.interval.2, values: [1, 2, 5, 10, 20, 50, 100], scale: log, name: inner values of the interval}
    - {path: model.tree_seed, values: [1, 2, 3, 4, 5], name: tree}
