game: {name: left_right, right_cost: 2}
graphon: {name: erdos_renyi, p: 0.5}
labels: {classes: 3, quadrature: cell}
horizon: 2
discount: 1
learner: {name: newton, iterations: 2, tolerance: 0, evaluate_every: 1}
seed: 1
plugin_paths: []
checkpoint_seconds: 60
