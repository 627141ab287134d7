# Scalability and the size of the tree (Ewald 6.2.3, figure 6.6).
include: ewald.yaml
model: {balancer: enhanced, transition_cost: 20, rounds: 2}
sweep:
  axes:
    - {path: model.lps, from: 1, to: 12, step: 1, name: LPs}
    - {path: model.nodes, values: [100, 200, 350, 500], name: models}
    - {path: model.branch, values: [4, 8], name: branch factor}
  plot: [speedup]
