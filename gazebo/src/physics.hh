// A world's one model on DART, through the physics library that Gazebo uses.
#pragma once

#include <memory>
#include <string>

#include <ignition/math/Pose3.hh>
#include <sdf/World.hh>

class Physics {
 public:
  explicit Physics(const sdf::World &world);
  ~Physics();

  // Both last for the next step. A wrench is in the world's axes, at the link's origin.
  void SetTorque(const std::string &joint, double torque);
  void AddWrench(const std::string &link, const ignition::math::Vector3d &force, const ignition::math::Vector3d &torque);

  void Step(std::chrono::steady_clock::duration step);

  double Angle(const std::string &joint) const;
  double Rate(const std::string &joint) const;
  ignition::math::Pose3d Pose(const std::string &link) const;
  // In the link's axes.
  ignition::math::Vector3d AngularVelocity(const std::string &link) const;

 private:
  struct Engine;
  std::unique_ptr<Engine> engine;
};
