game: {name: routing}
graphon: {name: block, sizes: [1, 3], weights: [[1, 0.5], [0.5, 1.5]], names: ["near", "far"]}
labels: {classes: 2, quadrature: cell}
horizon: 3
discount: 1
policy: {name: softmax, temperature: 1, decay: 1, min_temperature: 1.0e-12}
learner: {name: mirror_descent, rate: 1, iterations: 4, tolerance: 0, evaluate_every: 1}
seed: 1
plugin_paths: []
checkpoint_seconds: 60
