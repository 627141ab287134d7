# A replicated log of three replicas. The sweep shows the 99th percentile of the time to commit
# against the load: healthy, with 1% of all messages lost, and after a crash of the leader.
version: 1
plugin: replog
seed: 1
model: {replicas: 3, rate: 1000/s}
hardware:
  network: {startup: 250us, bandwidth: 1Gbit/s}
  faults: {loss: 0}
stop: {time: 2s}
sweep:
  axes:
    - {path: model.rate, values: [1000/s, 3000/s, 5000/s, 7000/s]}
    - name: fault
      cases:
        - {name: healthy}
        - {name: lossy, set: {hardware.faults.loss: 0.01}}
        - name: leader crash
          set:
            hardware.faults.crashes: [{nodes: ["replica[0]"], at: 0.5s, time_to_repair: 0.5s}]
  replications: 3
  metric: commit.p99
