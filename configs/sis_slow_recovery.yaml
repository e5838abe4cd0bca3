# The epidemic with the recovery rate of Cui and Koeppl's code. It is not monotone, and far harder.
game: {name: sis, recovery: 0.2}
graphon: uniform_attachment
