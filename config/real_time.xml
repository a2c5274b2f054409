<?xml version="1.0" encoding="UTF-8"?>
<!-- For Fast DDS over UDP in real time. A full socket loses packets, and by default that is noticed only after 3 s. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="real_time" is_default_profile="true">
    <times>
      <heartbeatPeriod><sec>0</sec><nanosec>200000000</nanosec></heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
