# Granularity and gain regions (Ewald 6.2.1, figures 6.2 to 6.4): where does each
# way of placing the models beat one LP?
include: ewald.yaml
sweep:
  axes:
    - {path: model.transition_cost, values: [1, 2, 5, 10, 20, 30, 50, 75, 100], scale: log, name: cost of a transition}
    - {path: hardware.network.startup, from: 0, to: 30, step: 5, name: startup of a message}
    - name: placement
      cases:
        - {name: modulo, set: {model.partition: modulo}}
        - {name: fixed}
        - {name: basic, set: {model.balancer: basic}}
        - {name: enhanced, set: {model.balancer: enhanced}}
        - {name: enhanced-less-parallel, set: {model.balancer: enhanced, model.phases.0.interval: "rounded(0.1, 1, 5)"}}
        - {name: adaptive, set: {model.balancer: adaptive}}
        - {name: predictive, set: {model.balancer: predictive}}
  baseline: {model.lps: 1, model.balancer: none, model.partition: tree}
