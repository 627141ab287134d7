# The layered search system of Babczyński and Magott, "Estimation of mean response
# time of multi-agent systems". The sweep is the 24 cells of their table 1.
version: 1
plugin: layered
seed: 1
model:
  bidders: 2
  searchers: 3
  search_time: 16
  find_rate: 0.6
  bidder_timeout: 20
  manager_timeout: 27
hardware:
  network: {startup: 0}   # the model's Erlang times are the whole transmission
sweep:
  metric: response.mean
  axes:
    - {path: model.find_rate, values: [0.1, 0.3, 0.6, 0.9]}
    - {path: model.searchers, values: [3, 10]}
    - name: times
      paths: [model.search_time, model.bidder_timeout, model.manager_timeout]
      values: [[16, 20, 27], [32, 38, 45], [32, 380, 450]]
