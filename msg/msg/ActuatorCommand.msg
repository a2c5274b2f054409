# What air_bearing asks of a table's valves and wheels. It is sent with each actuator packet.
# Whoever acts on it must shut everything when none has come for 0.1 s.

# The stamp of the run's latest command.
std_msgs/Header header
# The packet's.
uint32 sequence
# Motion capture's own stamp on the pose which that command answers.
builtin_interfaces/Time measured
# If false, all below is zero.
bool armed
# For a platform that modulates by itself: each thruster's share of the time, from 0 to 1.
float64[] duties
# For one that does not: how many seconds from now each valve is to stay open.
float64[] open_for
# On each wheel, N m.
float64[] wheel_torques
