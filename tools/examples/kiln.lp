\ Fire the kiln or buy the tiles. Once lit, it makes from 2.5 to 8 tonnes.
Minimize
 cost: 30 lit + 4 made + 11 bought
Subject To
 order: made + bought >= 6.5
 cold: lit = 0 -> made <= 0
Bounds
 2.5 <= made <= 8
Binary
 lit
Semi-continuous
 made
End
