#pragma once

#include "cli/command.hpp"

namespace noise2net::cli {

/// The settings in an INI file, of any command; `command` only guides the hints. Collective.
std::vector<Setting> read_config(const parallel::Communicator& comm, const std::string& path,
                                 const Command& command);

}  // namespace noise2net::cli
