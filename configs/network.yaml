# An epidemic on a small synthetic network, one class for each node. Then try: gmfg play RUN
game: {name: sis, recovery: 0.4}
graphon:
  name: network
  file: networks/three_teams.csv
  normalize: mean          # so that the average node has neighbours of total weight 1
