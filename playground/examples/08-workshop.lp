\ A workshop's week (LP file)
Maximize
  profit: 45 chairs + 80 tables
Subject To
  timber: 5 chairs + 20 tables <= 400
  labour: 10 chairs + 15 tables <= 450
Bounds
  0 <= chairs <= 40
  0 <= tables <= 25
End
