# The exact fixed point of the operator in rates.yaml, on so many classes that they no longer matter.
game: {name: sis, recovery: 0.2, quarantine_cost: 2}
graphon: ranked_attachment
labels: {classes: 1024}
horizon: stationary
discount: 0.5
policy: {name: softmax, temperature: 1}
learner: {name: fixed_point, iterations: 100, step: 0.5}
