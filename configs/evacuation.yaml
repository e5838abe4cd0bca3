# A crowd heads for the ground floor while keeping apart.
game: {name: evacuation, floors: 5, length: 10, width: 10}
graphon: {name: erdos_renyi, p: 1}   # with one class: the ordinary mean field game
labels: {classes: 1}
