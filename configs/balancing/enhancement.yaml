# What do the migration cost in the gains and the voting scheme bring? The gain of
# enhanced over basic (Ewald 6.2.1, the last plot of figure 6.2).
include: ewald.yaml
model: {balancer: enhanced}
sweep:
  axes:
    - {path: model.transition_cost, from: 0, to: 100, step: 10, name: cost of a transition}
    - {path: hardware.network.startup, from: 0, to: 30, step: 3, name: startup of a message}
  baseline: {model.balancer: basic}
