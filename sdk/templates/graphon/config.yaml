game: investment
graphon: template_name         # or with parameters: {name: ..., key: value}
plugin_paths: [./build]
