#include "core/machine.hpp"

#include <algorithm>
#include <atomic>
#include <fstream>
#include <limits>
#include <map>
#include <sstream>
#include <thread>

#if defined(_WIN32)
#include <windows.h>
#else
#include <sched.h>
#include <unistd.h>
#endif

namespace nashfast {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();
std::atomic<double> cores_allowed{0}, bytes_allowed{0};

// The number at a place in a file. "max", -1 and a missing file all mean that there is no limit.
double limit_in(const std::string& path, int place = 0) {
  std::ifstream file(path);
  double number = 0;
  for (int i = 0; i <= place; ++i) file >> number;
  return file && number > 0 ? number : kNoLimit;
}

double ratio(double quota, double period) { return period < kNoLimit ? quota / period : kNoLimit; }

// The table of mounts writes a space as \040. The top folder becomes the empty path.
std::string unescaped(std::string path) {
  for (size_t i = 0; (i = path.find('\\', i)) != path.npos && i + 3 < path.size(); ++i) {
    path.replace(i, 4, 1,
                 static_cast<char>(std::strtol(path.substr(i + 1, 3).c_str(), nullptr, 8)));
  }
  return path == "/" ? "" : path;
}

// The process's group under each controller. Version 2 has one group, under the empty name.
std::map<std::string, std::string> own_groups(const std::string& root) {
  std::map<std::string, std::string> groups;
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string number, names, path; std::getline(file, number, ':') &&
                                        std::getline(file, names, ':') &&
                                        std::getline(file, path);) {
    std::istringstream list(names + ",");
    for (std::string name; std::getline(list, name, ',');) groups[name] = path == "/" ? "" : path;
  }
  return groups;
}

}  // namespace

void read_container_limits(const std::string& root) {
  double cores = kNoLimit, bytes = kNoLimit;
  const auto groups = own_groups(root);
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string word, top, folder, type, options;
    std::istringstream fields(line);
    fields >> word >> word >> word >> top >> folder;
    while (fields >> word && word != "-") continue;
    fields >> type >> word >> options;
    if (type != "cgroup" && type != "cgroup2") continue;
    top = unescaped(top);
    for (const auto& [controller, group] : groups) {
      const bool mounted = type == "cgroup2"
                               ? controller.empty()
                               : ("," + options + ",").find("," + controller + ",") != options.npos;
      // A mount may show only a part of the tree, and the process may be outside that part.
      if (!mounted || (group + "/").rfind(top + "/", 0) != 0 || group.rfind("/..", 0) == 0)
        continue;
      for (std::string below = group.substr(top.size());; below.resize(below.rfind('/'))) {
        const std::string own = root + unescaped(folder) + below + "/";
        bytes = std::min(
            {bytes, limit_in(own + "memory.max"), limit_in(own + "memory.limit_in_bytes")});
        cores = std::min(
            {cores, ratio(limit_in(own + "cpu.max"), limit_in(own + "cpu.max", 1)),
             ratio(limit_in(own + "cpu.cfs_quota_us"), limit_in(own + "cpu.cfs_period_us"))});
        if (below.empty()) break;
      }
    }
  }
  bytes_allowed = bytes;
  cores_allowed = cores;
}

ContainerLimits container_limits() {
  if (cores_allowed == 0) read_container_limits("");
  return {cores_allowed, bytes_allowed};
}

double machine_bytes() {
#if defined(_WIN32)
  MEMORYSTATUSEX status{sizeof status};
  GlobalMemoryStatusEx(&status);
  return static_cast<double>(status.ullTotalPhys);
#else
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
#endif
}

int machine_cores() {
#if defined(__linux__)
  if (cpu_set_t set; sched_getaffinity(0, sizeof set, &set) == 0) return CPU_COUNT(&set);
#endif
  return std::max<int>(std::thread::hardware_concurrency(), 1);
}

}  // namespace nashfast
