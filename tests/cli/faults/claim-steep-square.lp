Minimize
 -4.0 x0 +3.0 x1 -0.0 x2 -2.0 x3
 + [ +524288.0 x0 * x0 +1048576.0 x1 * x1 +786432.0 x0 * x3 ] / 2
Subject To
 r0: +1 x2 +2 x1 +6 x0 -9 x3 = 1992.0
 r1: +6 x3 >= 6
Bounds
 -inf <= x0 <= +7.25
 +1.5 <= x1 <= +inf
 +0 <= x2 <= +1
 +0 <= x3 <= +1
General
 x2
 x3
Semi-continuous
SOS
End
