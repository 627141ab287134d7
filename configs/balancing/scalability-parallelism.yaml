# Scalability and parallelism (Ewald 6.2.3, figure 6.7).
include: ewald.yaml
model: {balancer: enhanced, transition_cost: 20, rounds: 2}
sweep:
  axes:
    - {path: model.lps, from: 1, to: 12, step: 1, name: LPs}
    - {path: model.phases.0.interval.2, values: [1, 3, 6, 20, 100], name: inner values of the interval}
  plot: [speedup]
