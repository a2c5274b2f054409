#include "physics.hh"

#include <stdexcept>

#include <ignition/math/eigen3/Conversions.hh>
#include <ignition/physics/ForwardStep.hh>
#include <ignition/physics/FrameSemantics.hh>
#include <ignition/physics/GetEntities.hh>
#include <ignition/physics/Joint.hh>
#include <ignition/physics/Link.hh>
#include <ignition/physics/RequestEngine.hh>
#include <ignition/physics/sdf/ConstructWorld.hh>
#include <ignition/plugin/Loader.hh>

namespace physics = ignition::physics;
using ignition::math::Pose3d;
using ignition::math::Vector3d;
using ignition::math::eigen3::convert;

struct Features
    : physics::FeatureList<physics::ForwardStep, physics::GetModelFromWorld, physics::GetLinkFromModel,
                           physics::GetJointFromModel, physics::LinkFrameSemantics, physics::GetBasicJointState,
                           physics::SetBasicJointState, physics::AddLinkExternalForceTorque,
                           physics::sdf::ConstructSdfWorld> {};

struct Physics::Engine {
  ignition::plugin::Loader loader;
  physics::World3dPtr<Features> world;
  physics::Model3dPtr<Features> model;

  auto Joint(const std::string &name) const { return Found(model->GetJoint(name), "joint " + name); }
  auto Link(const std::string &name) const { return Found(model->GetLink(name), "link " + name); }

  template <typename Pointer>
  static Pointer Found(Pointer pointer, const std::string &what) {
    if (!pointer) throw std::runtime_error("the physics has no " + what);
    return pointer;
  }
};

Physics::Physics(const sdf::World &world) : engine(std::make_unique<Engine>()) {
  engine->loader.LoadLib(DART_PLUGIN);
  const auto plugin = engine->loader.Instantiate("ignition::physics::dartsim::Plugin");
  engine->world = Engine::Found(physics::RequestEngine3d<Features>::From(plugin), "DART")->ConstructWorld(world);
  engine->model = Engine::Found(engine->world->GetModel(0), "model");
}

Physics::~Physics() = default;

void Physics::SetTorque(const std::string &joint, double torque) { engine->Joint(joint)->SetForce(0, torque); }

void Physics::AddWrench(const std::string &name, const Vector3d &force, const Vector3d &torque) {
  auto link = engine->Link(name);
  link->AddExternalForce(convert(force));
  link->AddExternalTorque(convert(torque));
}

void Physics::Step(std::chrono::steady_clock::duration step) {
  physics::ForwardStep::Input input;
  physics::ForwardStep::State state;
  physics::ForwardStep::Output output;
  input.Get<std::chrono::steady_clock::duration>() = step;
  engine->world->Step(output, state, input);
}

double Physics::Angle(const std::string &joint) const { return engine->Joint(joint)->GetPosition(0); }

double Physics::Rate(const std::string &joint) const { return engine->Joint(joint)->GetVelocity(0); }

Pose3d Physics::Pose(const std::string &link) const {
  return convert(engine->Link(link)->FrameDataRelativeToWorld().pose);
}

Vector3d Physics::AngularVelocity(const std::string &link) const {
  const auto frame = engine->Link(link)->FrameDataRelativeToWorld();
  return convert(Eigen::Vector3d(frame.pose.linear().transpose() * frame.angularVelocity));
}
