// Runs transfers in SimGrid, for the test that compares SimSim with it.
//
// Each line of input is a job: a platform, a network model and a file of flows, with tabs
// between them. SimGrid loads slowly and runs once in a process, so each job gets a fork.
// A flow is a start time, a size and two hosts; if those are the same, the size is work in
// flops. The output is each flow's number, from 0, and its end, and then "status N".
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#include <simgrid/host.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void flow(int argc, char** argv) {
  sg_host_t from = sg_host_by_name(argv[3]), to = sg_host_by_name(argv[4]);
  sg_actor_sleep_until(atof(argv[1]));
  if (from == to)
    sg_actor_execute(atof(argv[2]));
  else
    sg_host_sendto(from, to, atof(argv[2]));
  printf("%s %.17g\n", argv[0], simgrid_get_clock());
}

static void run(char* platform, char* model, FILE* flows) {
  char choice[64], number[16], start[32], size[32], from[256], to[256];
  snprintf(choice, sizeof choice, "--cfg=network/model:%s", model);
  char* options[] = {"flows", choice, "--cfg=contexts/stack-size:128", "--log=root.thres:warning", "--log=no_loc", NULL};
  int count = 5;
  simgrid_init(&count, options);
  simgrid_load_platform(platform);
  for (int i = 0; fscanf(flows, " %31s %31s\t%255[^\t]\t%255[^\n]", start, size, from, to) == 4; i++) {
    snprintf(number, sizeof number, "%d", i);
    char* arguments[] = {number, start, size, from, to, NULL};
    sg_actor_create("flow", sg_host_by_name(from), flow, 5, arguments);
  }
  simgrid_run();
}

int main(void) {
  char platform[4096], model[16], flows[4096];
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});  // SimGrid aborts on a platform that it refuses
  while (scanf(" %4095[^\t]\t%15s\t%4095[^\n]", platform, model, flows) == 3) {
    if (fork() == 0) {
      dup2(STDOUT_FILENO, STDERR_FILENO);
      run(platform, model, fopen(flows, "r"));
      fflush(stdout);
      _exit(0);
    }
    int status = -1;
    wait(&status);
    printf("\nstatus %d\n", status);
    fflush(stdout);
  }
  return 0;
}
