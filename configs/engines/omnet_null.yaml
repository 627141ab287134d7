# OMNeT++'s null message protocol. UNCHECKED: no real run has been measured. The loop is OMNeT++'s, but the
# costs are those of ns3_null.yaml, and with no known_error the speed-up has no range.
version: 1
plugin: sync
model:
  protocol: omnet_null
  lps: 2
  # PHOLD stands in for a workload until trace.file names one.
  event_cost: 5us
  phold: {entities: 256, population: 2, remote: 0.25}

  cost_factor: 1          # multiplies the costs below; under 1 for a faster machine
  send_cost: 0.35us       # MPI_Isend, as measured
  receive_cost: 0.43us    # the matching receive
  pack_cost: 4.5us
  poll_cost: 0.83us
  contention: 0.135
  stall_time: 45us        # a rank loses its core for this long,
  stall_interval: 750us   # this often
hardware:
  network: {startup: 0, per_byte: 0}  # shared memory adds nothing to those two calls; put in a cluster's network here
fit:  # for simsim calibrate
  parameters:
    - {path: model.cost_factor}
    - {path: model.stall_time}
    - {path: model.contention}
    - {path: model.pack_cost}
  metrics: [speedup]
  anchor: 0.03
  holdout: 0.15
  trials: 80
