Minimize
 +2097152.0 x0 -6291456000.0 x1
Subject To
 r0: -4 x0 -1 x1 <= 0.5
 r1: -3 x1 +7 x0 = 0.0
 r2: +1 x0 -9 x1 >= 0.0
 r3: -7 x0 <= 0.0
Bounds
 +0 <= x0 <= +2
 -inf <= x1 <= +7.25
General
Semi-continuous
SOS
End
