"""An ordinary ROS client that does what each line of JSON on its input asks, and answers with one."""

import json
import sys
import threading
import time
from collections import defaultdict
from importlib import import_module

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.parameter_client import AsyncParameterClient
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from std_srvs.srv import Trigger

rclpy.init()
node = rclpy.create_node("remote")
executor = SingleThreadedExecutor()
executor.add_node(node)
spinner = threading.Thread(target=executor.spin, daemon=True)
spinner.start()
inboxes, publishers = defaultdict(list), {}


def get_message(kind):
    package, folder, name = kind.split("/")
    return getattr(import_module(f"{package}.{folder}"), name)


def plain(value):
    if hasattr(value, "get_fields_and_field_types"):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.hex() if isinstance(value, bytes) else value


def filled(message, fields):
    for name, value in fields.items():
        setattr(message, name, filled(getattr(message, name), value) if isinstance(value, dict) else value)
    return message


def profile(reliable=True, latched=False):
    return QoSProfile(
        history=HistoryPolicy.KEEP_ALL,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def result(future):
    while not future.done():
        time.sleep(0.01)
    return future.result()


def subscribe(topic, kind, raw=False, **qos):
    node.create_subscription(get_message(kind), topic, lambda one: inboxes[topic].append(one), profile(**qos), raw=raw)


def heard(topic, since=0):
    return plain(inboxes[topic][since:])


def offers(topic):
    found = [info.qos_profile for info in node.get_publishers_info_by_topic(topic)]
    return [[qos.reliability.name, qos.durability.name] for qos in found]


def advertise(topic, kind, **qos):
    publishers[topic] = node.create_publisher(get_message(kind), topic, profile(**qos))


def publish(topic, fields):
    while not publishers[topic].get_subscription_count():
        time.sleep(0.01)
    publishers[topic].publish(filled(publishers[topic].msg_type(), fields))


def trigger(service):
    client = node.create_client(Trigger, service)
    client.wait_for_service()
    return result(client.call_async(Trigger.Request())).success


def tune(owner, name, value):
    client = AsyncParameterClient(node, owner)
    client.wait_for_services()
    outcome = result(client.set_parameters([Parameter(name, value=value)])).results[0]
    described = result(client.describe_parameters([name])).descriptors[0]
    return {
        "accepted": outcome.successful,
        "reason": outcome.reason,
        "value": parameter_value_to_python(result(client.get_parameters([name])).values[0]),
        "least": [bounds.from_value for bounds in described.floating_point_range],
    }


for line in sys.stdin:
    command, arguments, options = json.loads(line)
    print(json.dumps(globals()[command](*arguments, **options), default=list), flush=True)
executor.shutdown()
spinner.join()
node.destroy_node()
rclpy.shutdown()
