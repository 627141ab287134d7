# The web server of Mohamed, MINA, section 5.2: documents of 5, 10, 38.5 and 350 KB.
# For tables 13 and 14, use msc/web-equal-demands.csv.
plugin: msc
seed: 1
model:
  charts:
    - {name: small, file: msc/http.puml, class: 1, rate: 2.1}
    - {name: medium, file: msc/http.puml, class: 2, rate: 3}
    - {name: large, file: msc/http.puml, class: 3, rate: 0.84}
    - {name: huge, file: msc/http.puml, class: 4, rate: 0.06}
  tables: [msc/web-demands.csv]
  analysis: {batch_size: 20000, min_batches: 20, max_batches: 200, relative_error: 0.04}
hardware:
  network: {startup: 0}
