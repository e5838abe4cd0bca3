# Braess's network, on which selfish drivers take 3.75. For your own roads: game: {name: routing, file: roads.csv}
game: routing
