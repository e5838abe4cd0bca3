# Krusell and Smith's economy on 7 x 500 states. Savings are real numbers.
game: households
