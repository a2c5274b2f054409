// The system plug-in for Gazebo Harmonic. It holds no physics: it lends the engine's state to astrobed's models.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <string>
#include <vector>

#include <gz/msgs/boolean.pb.h>
#include <gz/msgs/world_control.pb.h>
#include <gz/msgs/Utility.hh>
#include <gz/plugin/Register.hh>
#include <gz/sim/Events.hh>
#include <gz/sim/System.hh>
#include <gz/sim/Util.hh>
#include <gz/sim/components/AngularVelocity.hh>
#include <gz/sim/components/AngularVelocityCmd.hh>
#include <gz/sim/components/Collision.hh>
#include <gz/sim/components/ContactSensorData.hh>
#include <gz/sim/components/ExternalWorldWrenchCmd.hh>
#include <gz/sim/components/Gravity.hh>
#include <gz/sim/components/Joint.hh>
#include <gz/sim/components/JointForceCmd.hh>
#include <gz/sim/components/JointPosition.hh>
#include <gz/sim/components/JointPositionReset.hh>
#include <gz/sim/components/JointVelocity.hh>
#include <gz/sim/components/JointVelocityReset.hh>
#include <gz/sim/components/LinearVelocity.hh>
#include <gz/sim/components/LinearVelocityCmd.hh>
#include <gz/sim/components/Link.hh>
#include <gz/sim/components/Model.hh>
#include <gz/sim/components/Name.hh>
#include <gz/sim/components/ParentEntity.hh>
#include <gz/sim/components/Physics.hh>
#include <gz/sim/components/Pose.hh>
#include <gz/sim/components/PoseCmd.hh>
#include <gz/transport/Node.hh>

#include "astrobed.h"

using namespace gz;
using namespace gz::sim;

namespace astrobed {

class Plant : public System, public ISystemConfigure, public ISystemPreUpdate, public ISystemReset {
 public:
  ~Plant() override { astrobed_close(models); }

  void Configure(const Entity &, const std::shared_ptr<const sdf::Element> &, EntityComponentManager &,
                 EventManager &manager) override {
    models = astrobed_open();
    events = &manager;
    stopListener = manager.Connect<events::Stop>([this] { isStopping = true; });
  }

  void PreUpdate(const UpdateInfo &info, EntityComponentManager &state) override {
    ecm = &state;
    // The engine would apply these again at every step.
    for (Entity model : placed) {
      ecm->RemoveComponent<components::WorldPoseCmd>(model);
      ecm->RemoveComponent<components::LinearVelocityCmd>(model);
      ecm->RemoveComponent<components::AngularVelocityCmd>(model);
    }
    placed.clear();
    if (models) astrobed_update(models, this, info.paused, std::chrono::nanoseconds(info.dt).count());
  }

  void Reset(const UpdateInfo &, EntityComponentManager &state) override {
    ecm = &state;
    if (models) astrobed_reset(models, this);
  }

  // Gives a component's data, which is made if the entity lacks it.
  template <class Component>
  typename Component::Type &Data(Entity entity) {
    return ecm->ComponentDefault<Component>(entity)->Data();
  }

  Models *models = nullptr;
  EntityComponentManager *ecm = nullptr;
  EventManager *events = nullptr;
  std::atomic<bool> isStopping = false;
  common::ConnectionPtr stopListener;
  transport::Node node;
  std::vector<Entity> placed;
  std::string text;
};

}  // namespace astrobed

GZ_ADD_PLUGIN(astrobed::Plant, System, ISystemConfigure, ISystemPreUpdate, ISystemReset)

using astrobed::Plant;

static math::Vector3d VectorOf(const double *from) { return {from[0], from[1], from[2]}; }

static math::Pose3d PoseOf(const double *from) { return {VectorOf(from), {from[6], from[3], from[4], from[5]}}; }

static void Write(const math::Vector3d &vector, double *to) {
  for (size_t axis = 0; axis < 3; ++axis) to[axis] = vector[axis];
}

uint64_t engine_model_after(Plant *plant, uint64_t model) {
  auto all = plant->ecm->ChildrenByComponents(worldEntity(*plant->ecm), components::Model());
  std::sort(all.begin(), all.end());
  auto next = std::upper_bound(all.begin(), all.end(), model);
  return next == all.end() ? kNullEntity : *next;
}

const char *engine_name(Plant *plant, uint64_t entity) {
  return (plant->text = plant->ecm->ComponentData<components::Name>(entity).value_or("")).c_str();
}

const char *engine_sdf(Plant *plant, uint64_t model) {
  auto description = plant->ecm->Component<components::ModelSdf>(model);
  auto element = description ? description->Data().Element() : nullptr;
  return (plant->text = element ? element->ToString("") : "").c_str();
}

uint64_t engine_find(Plant *plant, uint64_t model, const char *name, bool is_joint) {
  for (Entity entity : entitiesFromScopedName(name, *plant->ecm, model)) {
    if (plant->ecm->EntityHasComponentType(entity, is_joint ? components::Joint::typeId : components::Link::typeId)) {
      return entity;
    }
  }
  return kNullEntity;
}

void engine_gravity(Plant *plant, double *gravity) {
  Write(plant->Data<components::Gravity>(worldEntity(*plant->ecm)), gravity);
}

double engine_step(Plant *plant) {
  return plant->Data<components::Physics>(worldEntity(*plant->ecm)).MaxStepSize();
}

// The engine updates a link's own state only once it has moved by a micrometre, but that of its children at every step.
uint64_t engine_add_probe(Plant *plant, uint64_t link, const double *pose) {
  Entity probe = plant->ecm->CreateEntity();
  plant->ecm->CreateComponent(probe, components::ParentEntity(link));
  plant->Data<components::Pose>(probe) = PoseOf(pose);
  plant->Data<components::WorldPose>(probe);
  plant->Data<components::WorldLinearVelocity>(probe);
  plant->Data<components::WorldAngularVelocity>(probe);
  return probe;
}

bool engine_read_probe(Plant *plant, uint64_t probe, double *pose, double *twist) {
  auto link = plant->ecm->ComponentData<components::ParentEntity>(probe);
  if (!link || !plant->ecm->HasEntity(*link)) return false;
  const auto &found = plant->Data<components::WorldPose>(probe);
  Write(found.Pos(), pose);
  Write({found.Rot().X(), found.Rot().Y(), found.Rot().Z()}, pose + 3);
  pose[6] = found.Rot().W();
  Write(plant->Data<components::WorldLinearVelocity>(probe), twist);
  Write(plant->Data<components::WorldAngularVelocity>(probe), twist + 3);
  return true;
}

void engine_remove(Plant *plant, uint64_t probe) {
  if (plant->ecm->HasEntity(probe)) plant->ecm->RequestRemoveEntity(probe);
}

void engine_place(Plant *plant, uint64_t model, const double *pose, const double *twist) {
  if (!plant->ecm->HasEntity(model)) return;
  plant->placed.push_back(model);
  plant->Data<components::WorldPoseCmd>(model) = PoseOf(pose);
  if (!twist) return;
  // The engine takes velocities in the axes that the model had before.
  auto before = plant->Data<components::Pose>(model).Rot();
  plant->Data<components::LinearVelocityCmd>(model) = before.RotateVectorReverse(VectorOf(twist));
  plant->Data<components::AngularVelocityCmd>(model) = before.RotateVectorReverse(VectorOf(twist + 3));
}

void engine_set_joint(Plant *plant, uint64_t joint, const double *angles, const double *rates, size_t count) {
  if (!plant->ecm->HasEntity(joint)) return;
  plant->Data<components::JointPositionReset>(joint).assign(angles, angles + count);
  plant->Data<components::JointVelocityReset>(joint).assign(rates, rates + count);
}

// The first call asks the engine for the joint's state, which is there after its next update.
bool engine_read_joint(Plant *plant, uint64_t joint, double *angles, double *rates, size_t count) {
  if (!plant->ecm->HasEntity(joint)) return false;
  const auto &positions = plant->Data<components::JointPosition>(joint);
  const auto &velocities = plant->Data<components::JointVelocity>(joint);
  if (positions.size() != count || velocities.size() != count) return false;
  std::copy_n(positions.begin(), count, angles);
  std::copy_n(velocities.begin(), count, rates);
  return true;
}

// Both loads last for one step, and add to those of the world's other systems.
void engine_drive_joint(Plant *plant, uint64_t joint, double torque) {
  auto &torques = plant->Data<components::JointForceCmd>(joint);
  torques.resize(1);
  torques[0] += torque;
}

void engine_push_link(Plant *plant, uint64_t link, const double *wrench) {
  auto &sum = plant->Data<components::ExternalWorldWrenchCmd>(link);
  msgs::Set(sum.mutable_force(), msgs::Convert(sum.force()) + VectorOf(wrench));
  msgs::Set(sum.mutable_torque(), msgs::Convert(sum.torque()) + VectorOf(wrench + 3));
}

uint64_t engine_watch_contacts(Plant *plant, uint64_t model, uint64_t *collisions, size_t room) {
  size_t count = 0;
  for (Entity entity : plant->ecm->Descendants(model)) {
    if (count < room && plant->ecm->EntityHasComponentType(entity, components::Collision::typeId)) {
      plant->Data<components::ContactSensorData>(entity);
      collisions[count++] = entity;
    }
  }
  return count;
}

// Gives a model that the collision touched in the last step. A floor's contacts are those that push up or down.
uint64_t engine_touched(Plant *plant, uint64_t collision, bool ignores_floor) {
  auto found = plant->ecm->Component<components::ContactSensorData>(collision);
  if (!found) return kNullEntity;
  auto counts = [&](const msgs::Vector3d &normal) { return !ignores_floor || std::abs(normal.z()) < 0.9; };
  for (const auto &contact : found->Data().contact()) {
    if (std::any_of(contact.normal().begin(), contact.normal().end(), counts)) {
      return topLevelModel(contact.collision2().id(), *plant->ecm);
    }
  }
  return kNullEntity;
}

// The event acts at once, so the engine leaves out the present step.
void engine_pause(Plant *plant) { plant->events->Emit<events::Pause>(true); }

// The service acts after the present update, whose step has no length.
void engine_resume(Plant *plant) {
  auto service = "/world/" + plant->Data<components::Name>(worldEntity(*plant->ecm)) + "/control";
  std::function<void(const msgs::Boolean &, bool)> ignore = [](const msgs::Boolean &, bool) {};
  plant->node.Request(transport::TopicUtils::AsValidTopic(service), msgs::WorldControl(), ignore);
}

bool engine_is_stopping(Plant *plant) { return plant->isStopping; }
