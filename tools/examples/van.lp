\ Which of eight orders a van should take, within its load and its room for pallets.
Maximize
 fees: 19 bricks + 11 timber + 14 tiles + 9 paint + 16 glass + 7 pipes + 12 sand + 8 doors
Subject To
 load: 9 bricks + 4 timber + 6 tiles + 3 paint + 5 glass + 2 pipes + 8 sand + 3 doors <= 20
 room: 2 bricks + 4 timber + tiles + paint + 3 glass + 3 pipes + 2 sand + 2 doors <= 9
Binary
 bricks timber tiles paint glass pipes sand doors
End
