# The three-tier client-server system of Mohamed, MINA, section 5.1. Times are in
# seconds. It is a Jackson network, whose mean response time is 5.567.
plugin: msc
seed: 1
model:
  load_factor: 1
  charts:
    - {file: msc/three-tier.msc, rate: 3}
  service: exp(1)                       # so a speed is messages a second
  resources:
    - {name: client, speed: 4}
    - {name: lan1, speed: 100}
    - {name: application, speed: 7}
    - {name: wan, speed: 10}
    - {name: lan2, speed: 100}
    - {name: db_cpu, speed: 4}
    - {name: db_disk, speed: 4}
  analysis: {batch_size: 10000, min_batches: 30, max_batches: 200, relative_error: 0.015}
hardware:
  network: {startup: 0}                 # the networks are stations of the chart
sweep:
  axes:
    - {path: model.load_factor, from: 0.1, to: 1.1, step: 0.1}
