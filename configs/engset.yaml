# One cell with no interference, whose blocking is Engset's formula: eq. 7 of
# Papazoglou, Karras and Papademetriou. Compare with simsim solve --compare.
version: 1
plugin: cellular
seed: 1
model:
  clusters: 1
  cluster_size: 1
  zones: [1]
  users: 40
  channels: 8
  call_rate: 0.1     # of an idle user
  holding_time: 2
  analysis: {relative_error: 0.015, confidence: 0.95, min_batches: 20, max_batches: 400}
