// The header that the gz-transport crate includes. Debian's Fortress has it only under its old name.
#pragma once

#include <ignition/msgs/Factory.hh>
#include <ignition/transport/Node.hh>

namespace gz = ignition;
