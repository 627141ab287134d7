<?xml version='1.0'?>
<!-- A cluster and a small office, joined by a wide-area link. -->
<platform version="4.1">
  <zone id="world" routing="Full">
    <cluster id="rack" prefix="rack-" suffix=".example.org" radical="1-4,7-8" speed="2Gf" core="2"
             bw="10Gbps" lat="20us" bb_bw="40Gbps" bb_lat="5us"/>
    <zone id="office" routing="Floyd">
      <host id="Köln" speed="1Gf"/>
      <host id="laptop" speed="500Mf"/>
      <router id="gateway"/>
      <link id="cable" bandwidth="1Gbps" latency="100us" sharing_policy="SPLITDUPLEX"/>
      <link id="wireless" bandwidth="5MiBps" latency="2ms"/>
      <route src="Köln" dst="gateway"><link_ctn id="cable" direction="UP"/></route>
      <route src="laptop" dst="gateway"><link_ctn id="wireless"/></route>
    </zone>
    <link id="wan" bandwidth="100Mbps" latency="8ms"/>
    <zoneRoute src="rack" dst="office" gw_src="rack-rack_router.example.org" gw_dst="gateway">
      <link_ctn id="wan"/>
    </zoneRoute>
  </zone>
</platform>
