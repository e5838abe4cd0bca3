# The paper's investment game: firms pay to raise their quality, and better neighbours eat their profit.
game: {name: investment, levels: 10, profit: 0.3, cost: 2}
graphon: uniform_attachment
