#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/options/usage.hpp"

namespace noise2net::cli {

/// One option as the user gave it.
struct Setting {
  const study::Option* option;
  std::string text;
  std::string origin;  ///< "FILE, line N: " if it is from a file, ready to begin a message

  /// Returns the setting or, if it is of `set`, one for each name in it.
  std::vector<Setting> parts() const;
  /// Names what one of those parts sets, such as "noise" or "set a".
  std::string target() const;
};

struct Arguments {
  std::vector<Setting> settings;  ///< at most one for each target
  std::vector<std::string> files;
  std::vector<std::string> foreign_keys;  ///< INI keys that only other commands take
  bool wants_help = false;

  /// Adds a setting, which replaces an earlier one of the same target.
  void set(const Setting& setting);
  bool is_dry_run() const;
};

struct Command {
  std::string_view name;
  std::string_view purpose;
  std::string_view example;
  const study::Scope& scope;
  /// Does the work and returns the summary. Collective.
  std::string (*execute)(const parallel::Communicator&, const Arguments&, const study::Observer&);
  bool takes_files = false;
};

std::span<const Command> commands();

}  // namespace noise2net::cli
