# A visit to a shop, composed of a Mermaid and a PlantUML chart. The costs are made up.
plugin: msc
seed: 1
model:
  charts:
    - {file: msc/browse.mmd}
    - {file: msc/checkout.puml, last: confirmation}   # the mail goes out afterwards
    - {name: look around, loop: browse, again: 0.75}
    - {name: leave, sequence: []}
    - {name: decide, choice: [{chart: checkout, weight: 1}, {chart: leave, weight: 4}]}
    - {name: visit, sequence: [look around, decide], rate: 50/s}
  resources:
    - {name: browsers, entities: [Browser], discipline: delay}
    - {name: web, entities: [Web server, Cache], servers: 2}
    - {name: db, entities: [Database], discipline: sharing}
    - {name: outside, entities: [Payment service, Mailer], discipline: delay}
  costs:
    - {message: SELECT *, service: exp(8ms)}
    - {message: INSERT *, service: exp(25ms)}
    - {at: outside, service: "cv(200ms, 0.5)"}
    - {at: Cache, service: 0.2ms}
  service: exp(3ms)
  analysis: {relative_error: 0.02}
hardware:
  network: {startup: 0.5ms}
