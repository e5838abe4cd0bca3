# The example game in C, solved by the example learner in C++.
game: {name: adoption, benefit: 1.5}
graphon: ranked_attachment
learner: {name: optimistic_descent, rate: 2}
plugin_paths: [./build]
