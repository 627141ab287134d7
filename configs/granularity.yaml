# Where does distributing a PDEVS model pay? Ewald's granularity experiment
# ("Simulation of Load Balancing Algorithms for Discrete Event Simulations", 6.2.1)
# on a fixed partition: eight LPs against one, as work and latency grow.
include: pdevs.yaml
sweep:
  axes:
    - {path: model.transition_cost, from: 0, to: 100, step: 10, name: cost of a transition}
    - {path: hardware.network.startup, from: 0, to: 30, step: 3, name: startup of a message}
  baseline: {model.lps: 1}
  replications: 3
