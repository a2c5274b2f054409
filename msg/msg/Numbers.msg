# A list of numbers with no fixed meaning, for a topic of a lab's own component.

std_msgs/Header header

float64[] values
