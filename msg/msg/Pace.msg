# The recorder's word on how far the run may go. The first one that permits a step starts it.

# The run's time. In real time every node sets its clock by this.
builtin_interfaces/Time now

# In lock-step the plant makes no more steps than this, counted from the start, so that no queue overflows.
# 0: all are ready, and the run is held until a table is armed.
uint64 permitted_steps

# The phase that holds, for a node that joins late.
uint32 phase
builtin_interfaces/Time phase_start
