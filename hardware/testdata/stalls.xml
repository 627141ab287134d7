<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <!-- Profiles change so often that many transfers meet a change during their latency. -->
  <zone id="world" routing="Floyd">
    <host id="a" speed="1Gf"/>
    <host id="b" speed="1Gf"/>
    <host id="c" speed="1Gf"/>
    <host id="d" speed="1Gf"/>
    <host id="e" speed="1Gf"/>
    <link id="ab" bandwidth="1MBps" latency="40ms" bandwidth_file="gusts.profile"/>
    <link id="bc" bandwidth="2MBps" latency="30ms" sharing_policy="SPLITDUPLEX" latency_file="jumpy.profile"/>
    <link id="cd" bandwidth="3MBps" latency="5ms"/>
    <link id="de" bandwidth="500kBps" latency="20ms" sharing_policy="FATPIPE" bandwidth_file="bandwidth.profile"/>
    <route src="a" dst="b"><link_ctn id="ab"/></route>
    <route src="b" dst="c"><link_ctn id="bc" direction="UP"/></route>
    <route src="c" dst="d"><link_ctn id="cd"/></route>
    <route src="d" dst="e"><link_ctn id="de"/></route>
  </zone>
</platform>
