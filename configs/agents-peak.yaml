# Flüs 4.4.3: five more users load the network of agents.yaml for half of the day.
include: agents.yaml
model:
  concatenate: true
  arrival:
    schedule:
      - {at: 20000, users: 6}
      - {at: 60000, users: 1}
  analysis: {horizon: 80000, window: 4000}
  observe: [server1]
sweep:
  replications: 10
