#pragma once

#include "cli/command.hpp"
#include "noise2net/study/sweep_plan.hpp"

namespace noise2net::cli {

/// Reads what follows the command's name, and the INI file that it may name. Collective.
Arguments parse_arguments(const parallel::Communicator& comm, const Command& command,
                          const std::vector<std::string>& words);

/// Both convert the settings' texts. An `Error` about an INI key names its file and line.
study::Options options_from(std::span<const Setting> settings);
study::SweepPlan plan_from(std::span<const Setting> settings);

std::string help_for(const Command& command);

/// Spells an option with its value, if any, as one would type it.
std::string as_flag(std::string_view name, std::string_view value);

/// Returns "; did you mean ...?" for a misspelt option, or else an empty string.
std::string suggestion_for(std::string_view name, const Command& command);

/// Adds the settings in an INI file, or just their keys if they are for other commands. Collective.
void add_config(const parallel::Communicator& comm, const std::string& path, const Command& command,
                Arguments& arguments);

void note_foreign_keys(const Arguments& arguments, const Command& command,
                       const study::Observer& observer);

}  // namespace noise2net::cli
