# What a node tells the recorder: when it is connected, as it goes in lock-step, and when it has finished.

string node

# A digest of the scenario that it read, so that nodes with different ones do not start.
string scenario_digest

# KEY=VALUE for each scenario value that its ROS parameters changed.
string[] overrides

# How many of the plant's steps it has followed, whether or not it stepped at them.
uint64 followed_steps

bool finished

# Processor time from its first step to its last [s].
float64 cpu_seconds

# The run may neither start nor close while this is set: a table is not yet armed, or is still braking.
bool holding

# In real time, once it has begun to step: how far the run is, for a recorder that joins late. Otherwise all zero.
Pace progress

# Why it has ended before its time, or empty. Once it has finished: its warnings for the summary, one a line.
string error
