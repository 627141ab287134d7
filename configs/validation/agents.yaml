# Mobile agents on two compute servers, for simsim validate. A second of the model
# lasts one --time-unit.
version: 1
include: ../agents.yaml
model:
  servers: 2
  server_type: compute
  arrival: {rate: 0.15}
  analysis: {horizon: 1500}
