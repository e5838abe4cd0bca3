# Machines may pay for a defence against malware that spreads from their neighbours.
game: cyber_security
graphon: ranked_attachment
