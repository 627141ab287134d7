# Ewald's default experiment as his own program seems to have run it. The thesis states
# neither option: both are inferred from its results (see docs/plugins/balancing-results.md).
include: ../pdevs.yaml
model:
  model_time: double
  balancing: {charge_delay: once}
