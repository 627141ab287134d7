# The M/H4/1 network of Flüs 4.4.2. Each mobile agent visits 19 servers in random
# order, and asks one of four service agents at each.
plugin: agents
seed: 1
model:
  servers: 19
  server_type: file
  concatenate: false
  arrival: {rate: 0.05, cv: 1}
  service: {means: [1, 2, 4, 5], cv: 1}
  migration: {state: 150KiB}
  # Hers is 0.15, which near saturation is too coarse to tell two models apart.
  analysis: {relative_error: 0.02, max_batches: 100}
hardware:
  processor: {quantum: 100ms}
  network: {startup: 0, per_byte: 0.8us} # 10 Mbit/s
