# Ewald's default experiment on processors of unequal speed, which neither the
# fixed partition nor his algorithm can see.
include: ../pdevs.yaml
model: {balancer: predictive, rounds: 3}
hardware:
  processors:
    - {name: usual0, factor: 1}
    - {name: usual1, factor: 1}
    - {name: slow0, factor: 3}
    - {name: slow1, factor: 3}
    - {name: fast0, factor: 0.5}
    - {name: fast1, factor: 0.5}
    - {name: usual2, factor: 1}
    - {name: slow2, factor: 3}
sweep:
  axes:
    - {path: model.transition_cost, values: [5, 10, 20, 50, 100], name: cost of a transition}
    - {path: model.balancer, values: [basic, enhanced, adaptive, predictive], name: balancer}
  baseline: {model.balancer: none}
  replications: 3
