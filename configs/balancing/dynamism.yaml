# Dynamism (Ewald 6.2.4, figure 6.8): models change their groups between 20 short rounds.
include: ewald.yaml
model:
  balancer: enhanced
  transition_cost: 20
  rounds: 20
  phases: [{span: 3, change: 0.5, preference: 0.5}]
sweep:
  axes:
    - {path: model.phases.0.change, from: 0, to: 1, step: 0.25, name: probability of changing group}
    - {path: model.phases.0.preference, from: 0, to: 1, step: 0.25, name: preference for the own group}
    - {path: model.balancer, values: [enhanced, adaptive, predictive], name: balancer}
