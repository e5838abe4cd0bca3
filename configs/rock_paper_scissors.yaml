# Rock, paper, scissors against the population, with unequal stakes.
game: rock_paper_scissors
graphon: {name: erdos_renyi, p: 1}   # with one class: the ordinary mean field game
labels: {classes: 1}
