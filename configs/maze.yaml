# A crowd spreads through four rooms. For your own floor plan: game: {name: maze, file: plan.txt}
game: maze
