#pragma once

#include <string>
#include <vector>

/// Decides which of an array's named axes is which, for NetCDF files and xarray alike.
namespace noise2net::io::recordings {

struct NamedAxis {
  std::string name;
  // What its coordinate holds, if it has one:
  bool has_dates = false;
  bool has_durations = false;
  bool has_texts = false;
};

struct AxisRoles {
  /// For each axis "time", "nodes" or "segments". It is empty if the axes do not say.
  std::vector<std::string> roles;
  bool is_unclear = false;  ///< they do say that the usual order, segments x time x nodes, is wrong
};

AxisRoles roles_of(const std::vector<NamedAxis>& axes);

}  // namespace noise2net::io::recordings
