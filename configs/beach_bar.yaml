# Bathers want to be near the bar and away from the crowd.
game: {name: beach_bar, positions: 100, bar: 50, stay: 0.5}
graphon: {name: erdos_renyi, p: 1}   # with one class: the ordinary mean field game
labels: {classes: 1}
