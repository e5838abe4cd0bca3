# The paper's epidemic: agents may quarantine, at a cost, to avoid infection.
# Only `game` is required; the other lines show the defaults. `gmfg describe sis` lists the parameters.
game: {name: sis, recovery: 0.5}
graphon: uniform_attachment
labels: {classes: 20, quadrature: cell}
horizon: 50
learner: newton
