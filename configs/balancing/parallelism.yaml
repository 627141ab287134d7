# Parallelism against migration cost (Ewald 6.2.2, figures 5.5 and 6.5). The more
# values a message interval can take, the fewer models act in one step.
include: ewald.yaml
model: {balancer: enhanced}
sweep:
  axes:
    - {path: model.migration_cost, from: 0, to: 40, step: 10, name: cost of a migration}
    - {path: model.phases.0.interval.2, values: [1, 2, 5, 20, 100], scale: log, name: inner values of the interval}
    - {path: model.balancer, values: [basic, enhanced, adaptive, predictive], name: balancer}
  baseline: {model.lps: 1, model.balancer: none, model.migration_cost: 0}
  plot: [migrations]
