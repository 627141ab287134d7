<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <!-- Two fat pipes in a row are the bottlenecks of routes with many different latencies. -->
  <zone id="world" routing="Floyd">
    <host id="a" speed="1Gf"/>
    <host id="b" speed="1Gf"/>
    <host id="c" speed="1Gf"/>
    <host id="d" speed="1Gf"/>
    <host id="e" speed="1Gf"/>
    <host id="f" speed="1Gf"/>
    <host id="g" speed="1Gf"/>
    <router id="west"/>
    <router id="middle"/>
    <router id="east"/>
    <link id="fat" bandwidth="10MBps" latency="1ms" sharing_policy="FATPIPE"/>
    <link id="fatter" bandwidth="14MBps" latency="300us" sharing_policy="FATPIPE"/>
    <link id="a" bandwidth="100MBps" latency="100us"/>
    <link id="b" bandwidth="25MBps" latency="3ms" sharing_policy="SPLITDUPLEX"/>
    <link id="c" bandwidth="8MBps" latency="10us"/>
    <link id="d" bandwidth="1GBps" latency="7ms" sharing_policy="FATPIPE"/>
    <link id="e" bandwidth="60MBps" latency="50us"/>
    <link id="f" bandwidth="100MBps" latency="2ms"/>
    <link id="g" bandwidth="100MBps" latency="11ms"/>
    <route src="west" dst="middle"><link_ctn id="fat"/></route>
    <route src="middle" dst="east"><link_ctn id="fatter"/></route>
    <route src="a" dst="west"><link_ctn id="a"/></route>
    <route src="b" dst="west"><link_ctn id="b" direction="UP"/></route>
    <route src="c" dst="west"><link_ctn id="c"/></route>
    <route src="d" dst="middle"><link_ctn id="d"/></route>
    <route src="e" dst="middle"><link_ctn id="e"/></route>
    <route src="f" dst="east"><link_ctn id="f"/></route>
    <route src="g" dst="east"><link_ctn id="g"/></route>
  </zone>
</platform>
