<?xml version="1.0"?>
<platform version="4.1">
  <zone id="world" routing="Full">
    <host id="a" speed="1Gf"/>
    <host id="b" speed="1Gf"/>
    <host id="c" speed="1Gf"/>
    <link id="steady" bandwidth="1MBps" latency="0.5s"/>
    <link id="loose" bandwidth="1MBps" latency="0.5s" sharing_policy="SPLITDUPLEX"/>
    <route src="a" dst="b"><link_ctn id="steady"/></route>
    <route src="a" dst="c"><link_ctn id="loose" direction="UP"/></route>
  </zone>
  <trace id="naps" periodicity="10">
    0 0
    2 1
  </trace>
  <trace id="once">
    5 0
    6 0
    8 1
  </trace>
  <trace_connect kind="HOST_AVAIL" trace="naps" element="b"/>
  <trace_connect kind="LINK_AVAIL" trace="once" element="loose"/>
</platform>
