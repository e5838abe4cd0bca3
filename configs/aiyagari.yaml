# Households save, and their savings set the prices. It is stationary, with discount 0.96.
game: aiyagari
