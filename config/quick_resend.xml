<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS notices a lost packet after 3 s. With FASTRTPS_DEFAULT_PROFILES_FILE naming this file, it takes 20 ms. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="quick_to_resend" is_default_profile="true">
    <times>
      <heartbeatPeriod><sec>0</sec><nanosec>20000000</nanosec></heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
