# PHOLD: each event sends one more to a random LP, to arrive after 1 + exp(1).
version: 1
plugin: phold
seed: 1
model: {lps: 1024, population: 1}
hardware:
  network: {startup: 0, per_byte: 0}
stop: {events: 10000000}
