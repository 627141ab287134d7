# DEVStone (Glinsky and Wainer): one input runs through nested coupled models.
version: 1
plugin: pdevs
model:
  lps: 4
  transition_cost: 10
  devstone: {type: HI, width: 10, depth: 10}
hardware:
  network: {startup: 1, per_byte: 0}
