# PDEVS on a SimGrid platform, whose links the transfers share.
version: 1
plugin: pdevs
model: {lps: 4, transition_cost: 5ms, tree_seed: 1}
hardware:
  platform: platforms/two_sites.xml
  placement: [rack-1.example.org, rack-2.example.org, rack-7.example.org, Köln]
  network: {model: shared}
