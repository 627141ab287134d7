# ROSS's conservative scheduler (--synch=2), with its default settings.
# The costs are those of two MPI ranks within one 2 GHz Xeon. docs/engines.md has the method and the errors.
version: 1
plugin: sync
model:
  protocol: ross_conservative
  lps: 2
  # PHOLD stands in for a workload until trace.file names one.
  event_cost: 5us
  phold: {entities: 256, population: 2, remote: 0.25}

  cost_factor: 1          # multiplies the costs below; under 1 for a faster machine
  send_cost: 0.35us       # MPI_Isend, as measured
  receive_cost: 0.43us    # the matching receive
  pack_cost: 0.6us        # ROSS's own handling of a remote event, at each end
  poll_cost: 0.45us       # a turn of the loop that finds nothing
  round_cost: 6us         # half of a GVT computation, which takes two all-reduces
  event_overhead: 0.3us   # the parallel loop's checks and timers
  contention: 0.03
  stall_time: 45us        # a rank loses its core for this long,
  stall_interval: 750us   # this often
  known_error: 0.15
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
