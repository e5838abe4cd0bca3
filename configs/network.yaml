# An epidemic on a small synthetic network, one class for each node. Then try: gmfg play RUN
game: {name: sis, infection: 1.5, recovery: 0.3}
graphon:
  name: network
  file: networks/three_teams.csv    # rows of source, target, weight
