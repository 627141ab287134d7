// An ordinary sequential ns-3 program, to try simsim record and advise on. Sites stand in a
// row. Each has a router and three hosts, which send UDP to the hosts of the next site.
//   c++ -std=c++17 campus.cc -o campus -lns3-applications -lns3-internet -lns3-point-to-point -lns3-network -lns3-core
#include <ns3/command-line.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-global-routing-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/udp-client-server-helper.h>
#include <ns3/uinteger.h>

#include <iostream>

using namespace ns3;

int main(int argc, char** argv) {
  uint32_t sites = 8;
  Time delay = MicroSeconds(500), length = Seconds(1);
  CommandLine line;
  line.AddValue("sites", "sites in the row", sites);
  line.AddValue("delay", "of a link between two sites", delay);
  line.AddValue("length", "model time to simulate", length);
  line.Parse(argc, argv);

  const uint32_t inSite = 4;  // a site's first node is its router
  NodeContainer nodes(sites * inSite);
  InternetStackHelper().Install(nodes);
  PointToPointHelper link;
  link.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
  Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
  std::vector<Ipv4Address> addressOf(nodes.GetN());
  for (uint32_t n = 1; n < nodes.GetN(); n++) {
    const bool isRouter = n % inSite == 0;
    link.SetChannelAttribute("Delay", TimeValue(isRouter ? delay : NanoSeconds(200)));
    const uint32_t uplink = isRouter ? n - inSite : n - n % inSite;
    addressOf[n] = addresses.Assign(link.Install(nodes.Get(uplink), nodes.Get(n))).GetAddress(1);
    addresses.NewNetwork();
  }
  Ipv4GlobalRoutingHelper::PopulateRoutingTables();

  const uint16_t port = 9;
  for (uint32_t n = 0; n < nodes.GetN(); n++) {
    if (n % inSite == 0) continue;
    UdpServerHelper(port).Install(nodes.Get(n));
    UdpClientHelper client(addressOf[n + inSite < nodes.GetN() ? n + inSite : n - inSite], port);
    client.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
    client.SetAttribute("Interval", TimeValue(MicroSeconds(1000 + n)));
    client.Install(nodes.Get(n)).Start(MicroSeconds(31 * n));
  }
  Simulator::Stop(length);
  Simulator::Run();
  std::cout << Simulator::GetEventCount() << " events\n";
  Simulator::Destroy();
}
