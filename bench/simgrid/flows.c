// PHOLD with large messages in SimGrid: each flow, when it ends, goes on from its receiver
// to a random host. It prints the processor time for each of the first COUNT that end.
//
//   flows PLATFORM FLOWS COUNT [--cfg=...]
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <simgrid/host.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static sg_host_t* hosts;
static long count, ended;
static clock_t began;

static void flow(int argc, char** argv) {
  if (!began) began = clock();
  for (sg_host_t from = sg_host_self(), to;; from = to) {
    to = hosts[rand() % sg_host_count()];
    if (to != from) sg_host_sendto(from, to, 1e6);
    if (++ended == count) {
      printf("%g\n", (double)(clock() - began) / CLOCKS_PER_SEC / count);
      fflush(stdout);
      _exit(0);
    }
  }
}

int main(int argc, char** argv) {
  simgrid_init(&argc, argv);
  simgrid_load_platform(argv[1]);
  hosts = sg_host_list();
  count = atol(argv[3]);
  for (int i = 0; i < atoi(argv[2]); i++) sg_actor_create("flow", hosts[i % sg_host_count()], flow, 0, NULL);
  simgrid_run();
  return 1;
}
