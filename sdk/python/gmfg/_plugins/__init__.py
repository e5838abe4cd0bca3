"""Games and graphons in Python, as the host's plugins."""
