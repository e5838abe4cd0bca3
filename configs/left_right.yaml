# The paper's toy game. Crowding costs twice as much on the right, so two thirds go left.
game: {name: left_right, right_cost: 2}
graphon: {name: erdos_renyi, p: 1}
labels: {classes: 1}
