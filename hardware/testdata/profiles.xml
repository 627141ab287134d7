<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <config id="settings">
    <prop id="network/crosstraffic" value="0"/>
    <prop id="network/TCP-gamma" value="30000"/>
  </config>
  <zone id="world" routing="Full">
    <host id="a" speed="1Gf" speed_file="load.profile"/>
    <host id="b" speed="2Gf"/>
    <link id="wire" bandwidth="1MBps" latency="1ms" bandwidth_file="bandwidth.profile" latency_file="latency.profile"/>
    <route src="a" dst="b"><link_ctn id="wire"/></route>
  </zone>
  <trace id="tide" periodicity="5">
    0 0.5
    3 2
  </trace>
  <trace_connect kind="SPEED" trace="tide" element="b"/>
</platform>
