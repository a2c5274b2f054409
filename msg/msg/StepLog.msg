# What a node's steps were given, so that they can be run again from a bag.

std_msgs/Header header

string node

# In lock-step the schedule says which inputs a step used, so only steps that took goals or changes are listed.
bool lockstep

# The topics that it reads.
string[] inputs

# In order, since its last such message.
LoggedStep[] steps
