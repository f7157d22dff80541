// The cores and the memory that this process may use, on its machine or in its container.
#pragma once

#include <string>

namespace nashfast {

// Infinite where there is no limit.
struct ContainerLimits {
  double cores, bytes;
};

// Read on first use.
ContainerLimits container_limits();
// Reads them again, from the files under `root`: the least of those of the process's control groups
// and of every group above them, in versions 1 and 2. See cgroups(7) and proc_pid_mountinfo(5).
void read_container_limits(const std::string& root);

double machine_bytes();
// Those on which the process may run.
int machine_cores();

}  // namespace nashfast
