#include "systems.hh"

#include <atomic>
#include <deque>
#include <iostream>
#include <mutex>
#include <optional>
#include <set>
#include <stdexcept>

#include <google/protobuf/unknown_field_set.h>
#include <ignition/msgs/Factory.hh>
#include <ignition/msgs/Utility.hh>
#include <ignition/msgs/clock.pb.h>
#include <ignition/msgs/double.pb.h>
#include <ignition/msgs/entity.pb.h>
#include <ignition/msgs/imu.pb.h>
#include <ignition/msgs/model.pb.h>
#include <ignition/msgs/odometry.pb.h>
#include <ignition/msgs/wrench.pb.h>
#include <sdf/Joint.hh>
#include <sdf/Link.hh>
#include <sdf/Model.hh>
#include <sdf/Sensor.hh>

namespace {

namespace msgs = ignition::msgs;
using ignition::math::Pose3d;
using ignition::math::Vector3d;
using ignition::transport::MessageInfo;
using ignition::transport::Node;

void SetTime(msgs::Time *stamp, const Iteration &iteration) {
  const auto nanos = std::chrono::nanoseconds(iteration.time).count();
  stamp->set_sec(nanos / 1'000'000'000);
  stamp->set_nsec(nanos % 1'000'000'000);
}

template <typename Message>
Message Stamped(const Iteration &iteration) {
  Message message;
  SetTime(message.mutable_header()->mutable_stamp(), iteration);
  return message;
}

class Clock : public System {
 public:
  explicit Clock(const std::string &world) : publisher(node.Advertise<msgs::Clock>(world + "/clock")) {}

  // The time is out before the step to it is taken.
  void BeforePhysics(const Iteration &iteration, Physics &) override {
    msgs::Clock message;
    SetTime(message.mutable_sim(), iteration);
    publisher.Publish(message);
  }

 private:
  Node node;
  Node::Publisher publisher;
};

// A torque holds for ever.
class ApplyJointForce : public System {
 public:
  ApplyJointForce(const std::string &model, const std::string &joint) : joint(joint) {
    node.Subscribe("/model/" + model + "/joint/" + joint + "/cmd_force", &ApplyJointForce::Take, this);
  }

  void BeforePhysics(const Iteration &iteration, Physics &physics) override {
    if (!iteration.paused) physics.SetTorque(joint, torque);
  }

 private:
  void Take(const msgs::Double &message) { torque = message.data(); }

  std::string joint;
  std::atomic<double> torque{0};
  Node node;
};

// A wrench lasts one step, and those that came during a pause add up.
class ApplyLinkWrench : public System {
 public:
  ApplyLinkWrench(const std::string &world, const std::string &model) : scope(model + "::") {
    node.SubscribeRaw(world + "/wrench", [this](const char *data, size_t size, const MessageInfo &) { Take(data, size); });
  }

  void BeforePhysics(const Iteration &iteration, Physics &physics) override {
    if (iteration.paused) return;
    const std::lock_guard lock(mutex);
    for (const auto &[link, wrench] : waiting) {
      physics.AddWrench(link, msgs::Convert(wrench.force()), msgs::Convert(wrench.torque()));
    }
    waiting.clear();
  }

 private:
  // Debian's messages lack EntityWrench, whose fields 2 and 3 are an Entity and a Wrench.
  void Take(const char *data, size_t size) {
    google::protobuf::UnknownFieldSet fields;
    msgs::Entity entity;
    msgs::Wrench wrench;
    fields.ParseFromArray(data, static_cast<int>(size));
    for (int index = 0; index < fields.field_count(); ++index) {
      const auto &field = fields.field(index);
      if (field.type() != google::protobuf::UnknownField::TYPE_LENGTH_DELIMITED) continue;
      if (field.number() == 2) entity.ParseFromString(field.length_delimited());
      if (field.number() == 3) wrench.ParseFromString(field.length_delimited());
    }
    if (entity.id() != 0 || entity.type() != msgs::Entity::LINK || entity.name().rfind(scope, 0) != 0) {
      std::cerr << "test server: a wrench names no link: " << entity.ShortDebugString() << '\n';
      return;
    }
    const std::lock_guard lock(mutex);
    waiting.emplace_back(entity.name().substr(scope.size()), wrench);
  }

  std::string scope;
  std::mutex mutex;
  std::vector<std::pair<std::string, msgs::Wrench>> waiting;
  Node node;
};

// It publishes during a pause too, and no effort. The order of the joints is not promised, so here it is reversed.
class JointStatePublisher : public System {
 public:
  JointStatePublisher(const std::string &world, const sdf::Model &model)
      : publisher(node.Advertise<msgs::Model>(world + "/model/" + model.Name() + "/joint_state")) {
    for (auto index = model.JointCount(); index > 0; --index) joints.push_back(model.JointByIndex(index - 1)->Name());
  }

  void AfterPhysics(const Iteration &iteration, const Physics &physics) override {
    auto message = Stamped<msgs::Model>(iteration);
    for (const auto &name : joints) {
      auto *joint = message.add_joint();
      joint->set_name(name);
      joint->mutable_axis1()->set_position(physics.Angle(name));
      joint->mutable_axis1()->set_velocity(physics.Rate(name));
    }
    publisher.Publish(message);
  }

 private:
  std::vector<std::string> joints;
  Node node;
  Node::Publisher publisher;
};

// Nothing comes from the first step or during a pause. The pose has a dead band, and the twist is late.
class OdometryPublisher : public System {
 public:
  OdometryPublisher(const sdf::Model &model, const sdf::ElementPtr &settings)
      : link(model.CanonicalLink()->Name()), publisher(node.Advertise<msgs::Odometry>("/model/" + model.Name() + "/odometry")) {
    if (settings->Get<int>("dimensions", 2).first != 3 || settings->Get<double>("odom_publish_frequency", 50).first != 0) {
      throw std::runtime_error("odometry is served only in 3 dimensions and at a frequency of 0");
    }
  }

  void AfterPhysics(const Iteration &iteration, const Physics &physics) override {
    if (iteration.paused) return;
    const Pose3d exact = physics.Pose(link);
    const bool is_near = !recent.empty() && recent.back().second.Pos().Equal(exact.Pos(), kDeadBand) &&
                         recent.back().second.Rot().Equal(exact.Rot(), kDeadBand);
    const Pose3d pose = is_near ? recent.back().second : exact;
    recent.emplace_back(iteration, pose);
    if (recent.size() == 1) return;
    if (recent.size() > kTwistSteps + 1) recent.pop_front();

    const auto &[then, old] = recent.front();
    const double span = std::chrono::duration<double>(iteration.time - then.time).count();
    Vector3d axis;
    double angle;
    // A change of the quaternion's sign makes this nearly a whole turn.
    (old.Rot().Inverse() * pose.Rot()).ToAxis(axis, angle);
    auto message = Stamped<msgs::Odometry>(iteration);
    msgs::Set(message.mutable_pose(), pose);
    msgs::Set(message.mutable_twist()->mutable_linear(), pose.Rot().RotateVectorReverse(pose.Pos() - old.Pos()) / span);
    msgs::Set(message.mutable_twist()->mutable_angular(), axis * angle / span);
    publisher.Publish(message);
  }

 private:
  static constexpr double kDeadBand = 1e-6;
  static constexpr size_t kTwistSteps = 10;

  std::string link;
  std::deque<std::pair<Iteration, Pose3d>> recent;
  Node node;
  Node::Publisher publisher;
};

// Only the rate, and nothing during a pause.
class Imu : public System {
 public:
  Imu(const std::string &topic, const std::string &link) : link(link), publisher(node.Advertise<msgs::IMU>(topic)) {}

  void AfterPhysics(const Iteration &iteration, const Physics &physics) override {
    if (iteration.paused) return;
    auto message = Stamped<msgs::IMU>(iteration);
    msgs::Set(message.mutable_angular_velocity(), physics.AngularVelocity(link));
    publisher.Publish(message);
  }

 private:
  std::string link;
  Node node;
  Node::Publisher publisher;
};

// Answers each message that equals its match, or every one if it has none.
class TriggeredPublisher : public System {
 public:
  explicit TriggeredPublisher(const sdf::ElementPtr &settings) {
    const auto input = settings->GetElement("input"), output = settings->GetElement("output");
    answer = Parse(output, output->Get<std::string>());
    publisher = node.Advertise(output->Get<std::string>("topic"), answer->GetTypeName());
    if (input->HasElement("match")) match = Parse(input, input->Get<std::string>("match"))->SerializeAsString();
    const auto take = [this](const char *data, size_t size, const MessageInfo &) {
      if (!match || *match == std::string(data, size)) publisher.Publish(*answer);
    };
    node.SubscribeRaw(input->Get<std::string>("topic"), take, TypeOf(input));
  }

 private:
  // The same message under Fortress's name.
  static std::string TypeOf(const sdf::ElementPtr &element) {
    const auto type = element->Get<std::string>("type");
    if (type.rfind("gz.msgs.", 0) != 0) throw std::runtime_error("`" + type + "` is not one of Harmonic's types");
    return "ignition" + type.substr(2);
  }

  static std::unique_ptr<google::protobuf::Message> Parse(const sdf::ElementPtr &element, const std::string &text) {
    auto message = msgs::Factory::New(TypeOf(element), text);
    if (!message) throw std::runtime_error("`" + text + "` is no " + TypeOf(element));
    return message;
  }

  std::unique_ptr<google::protobuf::Message> answer;
  std::optional<std::string> match;
  Node::Publisher publisher;
  Node node;
};

std::vector<std::pair<std::string, sdf::ElementPtr>> PluginsOf(const sdf::ElementPtr &parent) {
  std::vector<std::pair<std::string, sdf::ElementPtr>> plugins;
  for (auto plugin = parent->FindElement("plugin"); plugin; plugin = plugin->GetNextElement("plugin")) {
    plugins.emplace_back(plugin->Get<std::string>("filename") + " " + plugin->Get<std::string>("name"), plugin);
  }
  return plugins;
}

std::string Stock(const std::string &file, const std::string &name) {
  return "gz-sim-" + file + "-system gz::sim::systems::" + name;
}

void AddImus(const std::string &world, const sdf::Model &model, std::vector<std::unique_ptr<System>> &systems) {
  for (uint64_t link_index = 0; link_index < model.LinkCount(); ++link_index) {
    const auto &link = *model.LinkByIndex(link_index);
    for (uint64_t index = 0; index < link.SensorCount(); ++index) {
      const auto &sensor = *link.SensorByIndex(index);
      const auto topic = world + "/model/" + model.Name() + "/link/" + link.Name() + "/sensor/" + sensor.Name() + "/imu";
      if (sensor.Type() == sdf::SensorType::IMU) systems.push_back(std::make_unique<Imu>(topic, link.Name()));
    }
  }
}

}  // namespace

std::vector<std::unique_ptr<System>> LoadSystems(const sdf::World &world) {
  const std::set<std::string> without_topics{Stock("physics", "Physics"), Stock("user-commands", "UserCommands"),
                                             Stock("scene-broadcaster", "SceneBroadcaster")};
  const auto scope = "/world/" + world.Name();
  const auto &model = *world.ModelByIndex(0);
  std::vector<std::unique_ptr<System>> systems;
  systems.push_back(std::make_unique<Clock>(scope));
  for (const auto &[name, settings] : PluginsOf(world.Element())) {
    if (name == Stock("apply-link-wrench", "ApplyLinkWrench")) {
      systems.push_back(std::make_unique<ApplyLinkWrench>(scope, model.Name()));
    } else if (name == Stock("triggered-publisher", "TriggeredPublisher")) {
      systems.push_back(std::make_unique<TriggeredPublisher>(settings));
    } else if (name == Stock("imu", "Imu")) {
      AddImus(scope, model, systems);
    } else if (!without_topics.count(name)) {
      throw std::runtime_error("there is no stand-in for the world's system " + name);
    }
  }
  for (const auto &[name, settings] : PluginsOf(model.Element())) {
    if (name == Stock("apply-joint-force", "ApplyJointForce")) {
      systems.push_back(std::make_unique<ApplyJointForce>(model.Name(), settings->Get<std::string>("joint_name")));
    } else if (name == Stock("joint-state-publisher", "JointStatePublisher")) {
      systems.push_back(std::make_unique<JointStatePublisher>(scope, model));
    } else if (name == Stock("odometry-publisher", "OdometryPublisher")) {
      systems.push_back(std::make_unique<OdometryPublisher>(model, settings));
    } else {
      throw std::runtime_error("there is no stand-in for the model's system " + name);
    }
  }
  return systems;
}
