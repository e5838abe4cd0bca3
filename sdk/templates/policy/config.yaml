game: sis
policy: template_name          # or with parameters: {name: ..., key: value}
learner: {name: fixed_point, iterations: 50, tolerance: 0.5}   # a soft policy stays a little exploitable
plugin_paths: [./build]
