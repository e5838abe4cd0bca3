# Systemic risk on a line. As the grids grow finer, the policy approaches the Riccati solution.
game: {name: linear_quadratic, positions: 41, controls: 21, start: 0.3}
