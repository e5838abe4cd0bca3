# Firms produce and restock, and the price falls with what all produce in the same step.
game: {name: equilibrium_price, capacity: 10, max_production: 4, max_order: 4, demand: 40}
graphon: {name: erdos_renyi, p: 1}   # with one class: the ordinary mean field game
labels: {classes: 1}
