# The endemic equilibrium: a discounted game whose population is invariant under its policy.
game: {name: sis, recovery: 0.2}
graphon: ranked_attachment
horizon: stationary
discount: 0.95
