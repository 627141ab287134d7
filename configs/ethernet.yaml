# PDEVS on one Ethernet segment, which a second plugin models.
version: 1
plugin: pdevs
model:
  lps: 4
  transition_cost: 200us
  tree_seed: 1
  phases: [{span: 3}]
hardware:
  network:
    plugin: ethernet
    parameters: {bandwidth: 10Mbit/s, propagation: 5us}
