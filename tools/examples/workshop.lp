\ How many chairs and tables to make, from so much wood and so many hours.
Maximize
 profit: 3 chairs + 5 tables
Subject To
 wood: 2 chairs + 3.5 tables <= 19.5
 hours: 3 chairs + 2 tables <= 18
General
 chairs tables
End
