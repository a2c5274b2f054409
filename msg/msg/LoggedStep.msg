# One step of a node.

builtin_interfaces/Time stamp

# The phase that it took to hold, and whether the sequencer was to announce the next.
uint32 phase
builtin_interfaces/Time phase_start
bool announces

# For each input, the stamp of the message that it used [ns], or -1 if it had none.
int64[] input_stamps

# Whether a plan made beside the steps was ready at this one.
bool plan_arrived

# Goals and cancels that it took from an action since the step before.
Goal[] requests

# KEY=VALUE for each parameter that changed with this step.
string[] changes

# At a node's first step in real time, also after a restart: the scenario that it read. Otherwise empty.
string started_with
