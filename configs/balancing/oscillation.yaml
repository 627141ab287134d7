# Migrations over time (Ewald 6.2.5, figure 6.9): a small model on a slow network.
# With the true delay in its gains (50) no set ever gains. With a delay that is
# assumed far too short (0.25) the interval and the placement chase each other.
include: ../pdevs.yaml
model:
  balancer: adaptive
  nodes: 20
  rounds: 15
  transition_cost: 1
  balancing: {change: 1, delay: 0.25}
hardware:
  network: {startup: 50}
sweep:
  axes:
    - {path: model.balancing.change, values: [1, 0.5, 0.1], name: change c}
    - {path: model.balancing.delay, values: [0.25, 50], name: delay in the gains}
