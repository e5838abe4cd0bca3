# A crowd on a ring wants to be near its middle, and apart.
game: crowd_modelling
graphon: everybody   # with one class: the ordinary mean field game
labels: {classes: 1}
