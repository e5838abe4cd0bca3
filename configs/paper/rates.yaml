# The error against the number of classes D and the steps per iteration H, in the stationary setting of the
# paper's sample-complexity theorem. See docs/paper.md. The reference has more classes than any cell:
#   gmfg run configs/paper/rates_reference.yaml --out runs/rates_reference
#   gmfg sweep configs/paper/rates.yaml --set reference=runs/rates_reference
game: {name: sis, recovery: 0.2, quarantine_cost: 2}
graphon: ranked_attachment
horizon: stationary
discount: 0.5
policy: {name: softmax, temperature: 1}
learner: {name: sarsa, iterations: 30}
reference: {name: fixed_point, iterations: 100, step: 0.5}   # the same operator, exactly, on the same classes
sweep:
  labels.classes: [1, 2, 4, 8, 16, 32]
  learner.steps: [100, 1_000, 10_000, 100_000, 1_000_000]
  seed: [1, 2, 3]
