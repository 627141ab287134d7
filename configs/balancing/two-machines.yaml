# Ewald's two real machines (6.3, figures 6.10 to 6.13), with the costs that he measured.
# For figure 6.13, run it with model.balancer=adaptive, model.balancing.change=1
# and model.phases.0.span=100.
include: ewald.yaml
model:
  lps: 2
  balancer: enhanced
  migration_cost: 373ms
  nodes: 40
  transition_cost: 20ms
  phases: [{span: 3}]
hardware:
  network: {startup: 46.6ms}
sweep:
  axes:
    - {path: model.transition_cost, from: 0, to: 0.5, step: 0.05, name: seconds for a transition}
    - name: setup
      cases:
        - {name: one machine, set: {model.lps: 1, model.balancer: none}}
        - {name: two machines}
        - {name: 500 ms a migration, set: {model.migration_cost: 500ms}}
