# The worst hour of the timetable service of Flüs ch. 6: 45,000 bursty requests.
# Rates and ghost delays are those of her figure 6-4. Her traces are not published:
# ours are made up, as is the choice of five faculties for each request, so that
# goldfinger and bond are about as busy as she found them.
plugin: agents
seed: 1
model:
  servers: 9
  names: [goldeneye, bond, goldfinger, bender]
  concatenate: true
  arrival: {rate: 45000/h, cv: 6}
  gateway: {request: 2ms, result: 5ms}
  itinerary: {order: random, visits: 5}
  migration: {state: 6KiB}
  service: {times: [trace(timetable/user.txt)]}
  overhead: # bender's, and that of the six servers to be bought
    system: trace(timetable/system.txt)
    migration: trace(timetable/migration.txt)
    system_rates: [1, 0.34, 0.48]
    migration_rates: [1, 0.85]
    ghost: {delay: 3, on: 10, off: 200}
  sites:
    - name: goldeneye
      overhead: {migration: 5ms, system_rates: [1], migration_rates: [1], ghost: {delay: 0}}
    - name: bond
      overhead:
        migration: trace(timetable/migration-bond.txt)
        system_rates: [0.8, 0.16]
        migration_rates: [1, 0.75, 0.425]
        ghost: {delay: 0}
    - name: goldfinger
      overhead: {system_rates: [0.74], migration_rates: [1, 0.8, 0.19, 0.31, 0.32], ghost: {delay: 0}}
    - name: bender
  # horizon: 0 gives her steady state, from ten times the events.
  analysis: {horizon: 1h}
hardware:
  network: {model: tcp, bandwidth: 100Mbit/s, rtt: 0.1ms, window: 3KiB, node_delay: 2us, dns_delay: 0.25ms}
goals:
  - rtt.mean <= 8
  - rtt.p80 < 5
search:
  find: cheapest
  replications: {min: 3, max: 12}
  upgrades:
    - {name: goldfinger twice as fast, cost: 4, set: {"model.sites[goldfinger].speed": 2}}
    - {name: bond twice as fast, cost: 4, set: {"model.sites[bond].speed": 2}}
    - {name: bender twice as fast, cost: 3, set: {"model.sites[bender].speed": 2}}
    - {name: gigabit network, cost: 2, set: {hardware.network.bandwidth: 1Gbit/s}}
