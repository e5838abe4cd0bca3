# Three populations, each with its own value and exploitability in classes.csv.
game: predator_prey
