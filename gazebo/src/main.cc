// Stands in for `gz sim -s WORLD.sdf` where Gazebo Harmonic is absent. It starts paused, and never throttles its steps.

#include <iostream>
#include <mutex>
#include <stdexcept>
#include <thread>

#include <ignition/msgs/boolean.pb.h>
#include <ignition/msgs/world_control.pb.h>
#include <sdf/Physics.hh>
#include <sdf/Root.hh>

#include "systems.hh"

namespace {

// The reply means queued. Requests are looked at once an iteration.
class Control {
 public:
  explicit Control(const sdf::World &world) { node.Advertise("/world/" + world.Name() + "/control", &Control::Queue, this); }

  // After an iteration: whether the next is paused.
  bool Pauses(bool paused) {
    if (!paused && steps_left > 0) paused = --steps_left == 0;
    const std::lock_guard lock(mutex);
    for (const auto &request : queued) {
      paused = request.pause() && request.multi_step() == 0;
      if (request.pause()) steps_left += request.multi_step();
    }
    queued.clear();
    return paused;
  }

 private:
  bool Queue(const ignition::msgs::WorldControl &request, ignition::msgs::Boolean &reply) {
    const std::lock_guard lock(mutex);
    queued.push_back(request);
    reply.set_data(true);
    return true;
  }

  uint64_t steps_left = 0;
  std::mutex mutex;
  std::vector<ignition::msgs::WorldControl> queued;
  ignition::transport::Node node;
};

[[noreturn]] void Serve(const sdf::World &world) {
  // Cut down, not rounded.
  const auto step = std::chrono::duration_cast<std::chrono::steady_clock::duration>(
      std::chrono::duration<double>(world.PhysicsDefault()->MaxStepSize()));
  Physics physics(world);
  Control control(world);
  const auto systems = LoadSystems(world);
  for (Iteration iteration;;) {
    if (!iteration.paused) iteration.time += step;
    for (const auto &system : systems) system->BeforePhysics(iteration, physics);
    if (!iteration.paused) physics.Step(step);
    for (const auto &system : systems) system->AfterPhysics(iteration, physics);
    iteration.paused = control.Pauses(iteration.paused);
    if (iteration.paused) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

int main(int count, char **arguments) try {
  if (count != 2) throw std::runtime_error("usage: astrobed-gazebo-test-server WORLD.sdf");
  const std::string file = arguments[1];
  sdf::Root root;
  if (const auto errors = root.Load(file); !errors.empty()) throw std::runtime_error(file + ": " + errors[0].Message());
  if (root.WorldCount() != 1 || root.WorldByIndex(0)->ModelCount() != 1) {
    throw std::runtime_error(file + ": must hold one world with one model");
  }
  Serve(*root.WorldByIndex(0));
} catch (const std::exception &error) {
  std::cerr << "test server: " << error.what() << '\n';
  return 2;
}
