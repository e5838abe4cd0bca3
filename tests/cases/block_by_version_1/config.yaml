game:
  name: sis
  infection: 0.8
  recovery: 0.5
  infection_cost: 2
  quarantine_cost: 0.5
  initial_infected: 0.5
graphon: {name: block, sizes: [1, 9], weights: [[1, 1], [0.5, 0.1]]}
labels: {classes: 2, quadrature: cell}
horizon: 2
discount: 1
policy: {name: softmax, temperature: 1, decay: 1, min_temperature: 1.0e-12}
learner: {name: mirror_descent, rate: 1, iterations: 3, tolerance: 0, evaluate_every: 1}
seed: 1
plugin_paths: []
checkpoint_seconds: 60
