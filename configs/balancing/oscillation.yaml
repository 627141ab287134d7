# Migrations over time (Ewald 6.2.5, figure 6.9): a small model on a slow network.
# The interval between two calls and the placement chase each other.
include: ewald.yaml
model:
  balancer: adaptive
  nodes: 20
  rounds: 15
  transition_cost: 1
  balancing: {change: 1}
hardware:
  network: {startup: 50}
sweep:
  axes:
    - name: balancer
      cases:
        - {name: c=1}
        - {name: c=0.5, set: {model.balancing.change: 0.5}}
        - {name: c=0.1, set: {model.balancing.change: 0.1}}
        - {name: c=1 with eq. 5.8 as printed, set: {model.balancing.charge_delay: each}}
        - {name: predictive, set: {model.balancer: predictive}}
  plot: [migrations]
