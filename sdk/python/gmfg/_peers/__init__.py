"""The games of other libraries, unchanged. Nothing here imports those before it is used."""
