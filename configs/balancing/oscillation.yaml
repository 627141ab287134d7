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
    - name: balancer
      cases:
        - {name: c=1}
        - {name: c=0.5, set: {model.balancing.change: 0.5}}
        - {name: c=0.1, set: {model.balancing.change: 0.1}}
        - {name: c=1 with the true delay, set: {model.balancing.delay: 50}}
        - {name: predictive, set: {model.balancer: predictive}}
  plot: [migrations]
