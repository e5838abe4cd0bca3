# The experiments of Zhou, Zhang, Chen and Di (2024): three games by four graphons. See docs/paper.md.
#   gmfg sweep configs/paper/all.yaml
# sarsa runs 100 epochs of 1000 episodes: 5e7 samples at horizon 50, and 2e7 on flocking.
labels: {classes: 10}
reference: newton          # the exact equilibrium, for the distances
sweep:
  game: [flocking, sis, investment]
  graphon: [uniform_attachment, ranked_attachment, erdos_renyi, threshold]
  learner:
    - {name: sarsa, episodes: 1000, iterations: 100, policy: {name: softmax, temperature: 0.1}}
    - {name: sarsa, episodes: 1000, iterations: 100, policy: {name: softmax, temperature: 0.01}}
    - {name: online, samples: 5e7}
    - {name: fitted_model, samples: 1e6}
    - newton
  seed: [1, 2, 3]
