# All adopt, or nobody does: both are stable equilibria, and a run finds one of them.
game: {name: coordination, benefit: 3, price: 0.5}
graphon: everybody   # with one class: the ordinary mean field game
labels: {classes: 1}
