# Learn from trajectories alone, then polish with the model, and watch the distance to the equilibrium.
game: investment
labels: {classes: 10}
learner:
  - {name: online, samples: 1e7}
  - newton
reference: newton
