# Two LPs return one message. The run takes
# 2 × rounds × (startup + size × per_byte + factor × compute).
version: 1
plugin: pingpong
seed: 1
model: {rounds: 10, size: 64, compute: 1}
hardware:
  processor: {factor: 1, cores: 1, discipline: fifo}
  network: {startup: 1, per_byte: 0}
sweep:
  axes:
    - {path: model.compute, from: 0, to: 10, step: 2.5}
    - {path: hardware.network.startup, values: [0, 1, 30]}
