game: template_name            # or with parameters: {name: ..., key: value}
graphon: uniform_attachment
plugin_paths: [./template_name.py]
