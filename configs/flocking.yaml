# The paper's flocking game: agents steer along [0, 1] to finish near the centre of their neighbours.
game: {name: flocking, positions: 51, speeds: 21, sigma: 0.1, cohesion: 1}
graphon: ranked_attachment
