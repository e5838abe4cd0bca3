# A random game. `seed` here chooses the game; the top-level `seed` would drive a learner's samples.
game: {name: garnet, states: 10, actions: 3, branching: 3, seed: 1}
graphon: ranked_attachment
labels: {classes: 8}
