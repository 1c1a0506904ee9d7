\ Ann, Bob and Cy work a day or a night shift, or neither. The budget pays for too few hours.
Minimize
 cost: 3 ann_day + 2 ann_night + 2 bob_day + 4 bob_night + cy_day + 5 cy_night + hours
Subject To
 day: ann_day + bob_day + cy_day >= 2
 night: ann_night + bob_night + cy_night >= 1
 ann_rests: ann_day + ann_night <= 1
 bob_rests: bob_day + bob_night <= 1
 cy_rests: cy_day + cy_night <= 1
 paid: 8 ann_day + 8 ann_night + 8 bob_day + 8 bob_night + 8 cy_day + 8 cy_night - hours = 0
Bounds
 hours <= 20
Binary
 ann_day ann_night bob_day bob_night cy_day cy_night
End
