# A UMTS terminal sets up its radio connection: figure 28 of Mohamed, MINA, on the
# resources of table 16. The thesis prints only this first of its charts, so the
# rate in the workbook is that of all 14 of its system functions together.
plugin: msc
seed: 1
model:
  tables: [msc/umts.xlsx]
  analysis: {relative_error: 0.01}
hardware:
  network: {startup: 0}
