#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/inference/infer.hpp"
#include "noise2net/io/hdf5.hpp"

namespace noise2net::study {

/// All that a user can choose, with the defaults.
struct Options {
  std::string network = "random";  ///< a generator or a file
  std::string network_format = "auto";
  graph::Recipe recipe;  ///< its seed is ignored: that of `dynamics` serves for both
  dynamics::Settings dynamics;
  inference::Method method;
  std::string output;
  std::string edges;
  bool force = false;
};

/// What an option is about. Each command takes the options of some topics.
enum class Topic { kNetwork, kDynamics, kSampling, kInference, kOutput, kLinkOutput };

/// One member of `Options`, as text. The command line, INI files and result files all go by the
/// table of these, so a new option is one row.
struct Option {
  std::string_view name;
  std::string_view argument;  ///< for the help; empty for a switch
  Topic topic;
  std::string_view help;
  /// Text that does not fit gives an `Error`.
  std::function<void(Options&, std::string_view text)> set;
  /// Empty while the choice is left to the program.
  std::function<std::optional<io::Value>(const Options&)> get;

  bool is_switch() const { return argument.empty(); }
};

std::span<const Option> option_table();

/// The row called `name`, or null.
const Option* find_option(std::string_view name);

/// The options of these topics that have values, named with underscores.
io::Attributes attributes_of(const Options& options, std::span<const Topic> topics);

/// As a user would type it; a number reads back to the same bits.
std::string to_text(const io::Value& value);

}  // namespace noise2net::study
