Maximize
  profit: 3 x + 2 y
Subject To
  budget: x + y <= 4
Bounds
  x <= 3
End
