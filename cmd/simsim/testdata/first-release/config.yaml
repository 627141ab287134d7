plugin: pingpong
model: {rounds: 3}
hardware: {network: {jitter: trace(jitter.txt)}}
goals: [makespan < 25]
sweep:
  axes:
    - {path: model.compute, values: [1, 2, 4]}
    - {name: release, cases: [{name: "1.1"}, {name: "1.10", set: {model.size: 1000}}]}
  baseline: {model.rounds: 1}
  replications: 2
search: {find: highest, path: model.compute, from: 0, to: 8, step: 1, replications: 2}
