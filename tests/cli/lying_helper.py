"""Stands in for kiln-highs. It calls its first program infeasible, and then hands over to the real helper.

engine/exact/mip/messages.hpp has the messages.
"""

import math
import os
import struct
import sys


def take(size):
    data = b""
    while len(data) < size:
        data += os.read(0, size - len(data)) or sys.exit()
    return data


def skip_vector(item_size):
    take(item_size * struct.unpack("N", take(8))[0])


REQUEST_FOR_MIP, PHASE_ENDED = 0, 2
assert struct.unpack("i", take(4)) == (REQUEST_FOR_MIP,)
# The program, the settings and the order.
for item_size in 8, 8, 8, 1, 8, 8, 8, 4, 4, 8:
    skip_vector(item_size)
take(4 + 8)
skip_vector(8)
take(8)
skip_vector(8)
take(1)
os.write(0, struct.pack("=idd?QQQ?Q", PHASE_ENDED, 1e6, math.inf, True, 0, 0, 0, False, 0))
os.execv(sys.argv[1], sys.argv[1:])
