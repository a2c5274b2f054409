# Whether air_bearing lets commands through. It is sent at each change, and once a second.

uint8 DISARMED=0
uint8 ARMED=1
# It ignores commands, brings the vehicle to rest, and then disarms.
uint8 BRAKING=2
# The emergency stop holds until it is reset.
uint8 STOPPED=3

std_msgs/Header header
uint8 state
# The name of the rule that last took control away, or empty.
string rule
# What happened, or what stands in the way of arming.
string cause
