# A conservative and an optimistic protocol on two processors, for simsim validate.
version: 1
include: ../sync.yaml
model: {lps: 2, end_time: 8, phold: {entities: 32}}
hardware:
  network: {startup: 0.01}
