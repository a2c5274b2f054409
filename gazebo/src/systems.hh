// Stand-ins for Gazebo Harmonic's stock systems, on its topics and with its quirks.
#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include <ignition/transport/Node.hh>
#include <sdf/World.hh>

#include "physics.hh"

struct Iteration {
  std::chrono::steady_clock::duration time{};
  bool paused = true;
};

// Both of its functions are called in every iteration, paused or not.
class System {
 public:
  virtual ~System() = default;
  virtual void BeforePhysics(const Iteration &, Physics &) {}
  virtual void AfterPhysics(const Iteration &, const Physics &) {}
};

// Those that the world and its model name, and the clock. One that has no stand-in is refused.
std::vector<std::unique_ptr<System>> LoadSystems(const sdf::World &world);
