game: sis
learner: {name: template_name, iterations: 100, tolerance: 0.01}
plugin_paths: [./build]
