<?xml version="1.0" encoding="UTF-8"?>
<!-- For Fast DDS in lock-step. A writer whose history is full, as ours always are, otherwise asks for an answer to every message. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="lock_step" is_default_profile="true">
    <qos><disable_heartbeat_piggyback>true</disable_heartbeat_piggyback></qos>
    <times>
      <heartbeatPeriod><sec>0</sec><nanosec>100000000</nanosec></heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
