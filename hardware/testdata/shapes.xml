<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <zone id="world" routing="Floyd">
    <cluster id="torus" prefix="t" suffix="" radical="0-59" speed="1Gf" bw="100MBps" lat="40us" limiter_link="150MBps"
             topology="TORUS" topo_parameters="4,5,3"/>
    <cluster id="tree" prefix="f" suffix="" radical="0-17" speed="1Gf" bw="50MBps" lat="30us" limiter_link="120MBps"
             topology="FAT_TREE" topo_parameters="3;3,2,3;1,2,3;2,3,2"/>
    <cluster id="grove" prefix="g" suffix="" radical="0-9,20-29" speed="1Gf" bw="50MBps" lat="10us" sharing_policy="SHARED"
             topology="FAT_TREE" topo_parameters="2;5,4;2,2;2,3"/>
    <cluster id="dragonfly" prefix="d" suffix="" radical="0-71" speed="1Gf" bw="80MBps" lat="20us" limiter_link="200MBps"
             topology="DRAGONFLY" topo_parameters="3,2;3,1;4,1;2"/>
    <zone id="peers" routing="Vivaldi">
      <peer id="p0" coordinates="0 0 1" speed="1Gf" bw_in="40MBps" bw_out="10MBps"/>
      <peer id="p1" coordinates="30 -40 2" speed="1Gf" bw_in="90MBps" bw_out="90MBps"/>
      <peer id="p2" coordinates="3 4 -1" speed="1Gf" bw_in="5MBps" bw_out="5MBps"/>
    </zone>
    <zone id="room" routing="Cluster">
      <host id="desk" speed="1Gf"/>
      <link id="patch" bandwidth="20MBps" latency="15us"/>
      <host_link id="desk" up="patch" down="patch"/>
      <cabinet id="rack" prefix="r" suffix="" radical="1-5" speed="1Gf" bw="60MBps" lat="25us"/>
      <router id="door"/>
      <backbone id="spine" bandwidth="90MBps" latency="5us"/>
    </zone>
    <link id="a" bandwidth="300MBps" latency="1ms"/>
    <link id="b" bandwidth="300MBps" latency="2ms" sharing_policy="SPLITDUPLEX"/>
    <link id="c" bandwidth="30MBps" latency="100us"/>
    <link id="d" bandwidth="200MBps" latency="60ms"/>
    <link id="e" bandwidth="200MBps" latency="0"/>
    <link id="short" bandwidth="10MBps" latency="10us"/>
    <zoneRoute src="room" dst="torus" gw_src="door" gw_dst="t7"><link_ctn id="a"/></zoneRoute>
    <zoneRoute src="room" dst="tree" gw_src="door" gw_dst="f4"><link_ctn id="b" direction="UP"/></zoneRoute>
    <zoneRoute src="room" dst="dragonfly" gw_src="door" gw_dst="d33"><link_ctn id="c"/></zoneRoute>
    <zoneRoute src="room" dst="peers" gw_src="door" gw_dst="p1"><link_ctn id="d"/></zoneRoute>
    <zoneRoute src="tree" dst="grove" gw_src="f11" gw_dst="g21"><link_ctn id="e"/></zoneRoute>
    <bypassZoneRoute src="torus" dst="dragonfly" gw_src="t20" gw_dst="d1"><link_ctn id="short"/></bypassZoneRoute>
  </zone>
</platform>
