plugin: msc
model:
  charts: [{text: "user -> web: get\nweb -> db: query", rate: 0.4}]
  service: exp(1)
  analysis: {batch_size: 50, min_batches: 10, max_batches: 10}
hardware: {network: {startup: 0}}
goals: [response.mean < 100]
search: {find: highest, path: model.load_factor, values: [1, 2], replications: 2}
