# The trunk file says which of its values are published and which are chosen.
description: The 24-station VLA arm; ports 2, 3 and 4 are stations 24, 12 and 1
trunk: vla-west-arm
stations: [24, 12, 1]
