#include "cli/arguments.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <map>
#include <sstream>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/options/assignment.hpp"

namespace noise2net::cli {
namespace {

namespace po = boost::program_options;
using study::Option;
using study::Topic;

constexpr unsigned kHelpWidth = 100;
constexpr std::string_view kNegation = "no-";

std::string heading_of(Topic topic) {
  const std::map<Topic, std::string> headings{
      {Topic::kNetwork, "Network"},       {Topic::kDynamics, "Dynamics"},
      {Topic::kSampling, "Sampling"},     {Topic::kInference, "Inference"},
      {Topic::kOutput, "Output"},         {Topic::kLinkOutput, "Links and matrices"},
      {Topic::kTableOutput, "Table"},     {Topic::kSweep, "Sweep"},
      {Topic::kRecording, "Recording"},   {Topic::kTruth, "Truth"},
      {Topic::kCheckpoint, "Checkpoint"}, {Topic::kPlanning, "Planning"},
      {Topic::kLayout, "Ranks"},          {Topic::kMerge, "Merging"},
      {Topic::kPrior, "Prior knowledge"}, {Topic::kParts, "Parts of the record"},
      {Topic::kComparison, "Comparison"},
  };
  return headings.at(topic);
}

void add_option(po::options_description& group, const Option& option, std::string help,
                bool shows_default) {
  const std::string name = option.name == "output" ? "output,o" : std::string(option.name);
  if (option.is_switch()) {
    group.add_options()(name.c_str(), help.c_str());
    return;
  }
  if (option.choices) help += fmt::format("; one of {}", fmt::join(option.choices(), ", "));
  const std::string fallback = study::to_text(option.get({}).value_or(""));
  if (shows_default && !fallback.empty()) help += fmt::format(" [{}]", fallback);
  group.add_options()(name.c_str(),
                      po::value<std::string>()->value_name(std::string(option.argument)),
                      help.c_str());
}

po::options_description visible_options(const Command& command) {
  po::options_description all("General", kHelpWidth);
  all.add_options()("help,h", "show this help")(
      "config", po::value<std::string>()->value_name("FILE"),
      "an INI file whose keys are these long names; the command line wins");
  for (const auto& [name, help] : command.scope.borrowed) {
    const Option& option = *study::find_option(name);
    add_option(all, option, std::string(help), study::keeps_default_if_borrowed(option));
  }
  for (const Topic topic : command.scope.topics) {
    po::options_description group(heading_of(topic), kHelpWidth);
    for (const Option& option : study::option_table()) {
      if (option.topic == topic) add_option(group, option, std::string(option.help), true);
    }
    all.add(group);
  }
  return all;
}

void with_origin(const Setting& setting, const std::function<void()>& use) {
  try {
    use();
  } catch (const Error& error) {
    throw error.after(setting.origin);
  }
}

std::vector<po::option> split_words(const Command& command, const std::vector<std::string>& words) {
  po::options_description known = visible_options(command);
  for (const Option& option : study::option_table()) {
    if (!option.is_switch() || !command.scope.takes(option)) continue;
    known.add_options()(fmt::format("{}{}", kNegation, option.name).c_str(), "");
  }
  // An abbreviation that works today could become ambiguous in a later release.
  const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    const std::string word = error.get_option_name();
    const std::size_t start = std::min(word.find_first_not_of('-'), word.size());
    const std::string name = word.substr(start, word.find('=') - start);
    throw bad_option("{} has no option {}{} (see noise2net {} --help)", command.name, word,
                     suggestion_for(name, command), command.name);
  } catch (const po::error& error) {
    throw bad_option("{} (see noise2net {} --help)", error.what(), command.name);
  }
}

/// An INI file may list defaults that do not apply, so only the command line counts as given.
std::vector<std::string> given_in(std::span<const Setting> settings) {
  std::vector<std::string> names;
  for (const Setting& setting : settings) {
    if (setting.origin.empty()) names.emplace_back(setting.option->name);
  }
  return names;
}

/// Refuses a word that belongs to no option.
Error stray_word(const Command& command, const std::string& word, std::string_view last_option) {
  if (command.name == "sweep" && last_option == "network") {
    return bad_option(
        "sweep does not expect '{}'; put a pattern of files in quotes, as in --network "
        "'nets/*.gml', so that the shell leaves it alone, or join a list with commas",
        word);
  }
  if (last_option == "set") {
    return bad_option(
        "{} does not expect '{}'; write --set NAME=VALUE for each name, without blanks",
        command.name, word);
  }
  if (command.name == "sweep" && !last_option.empty()) {
    return bad_option(
        "sweep does not expect '{}'; put an option's name before it, or join the values of a list "
        "with commas and no blanks",
        word);
  }
  return bad_option(
      "{} does not expect '{}'; put an option's name before it, such as --network or --config",
      command.name, word);
}

}  // namespace

std::vector<Setting> Setting::parts() const {
  if (!study::takes_assignments(*option)) return {*this};
  std::vector<Setting> parts;
  with_origin(*this, [&] {
    for (const auto& [name, value] : study::parse_assignments(text)) {
      parts.push_back({option, fmt::format("{}={}", name, value), origin});
    }
  });
  return parts;
}

std::string Setting::target() const {
  if (!study::takes_assignments(*option)) return std::string(option->name);
  return fmt::format("{} {}", option->name, text.substr(0, text.find('=')));
}

void Arguments::set(const Setting& setting) {
  for (const Setting& part : setting.parts()) {
    std::erase_if(settings, [&](const Setting& other) { return other.target() == part.target(); });
    settings.push_back(part);
  }
}

bool Arguments::is_dry_run() const {
  const auto setting = std::ranges::find(settings, study::find_option("dry-run"), &Setting::option);
  return setting != settings.end() && options_from({&*setting, 1}).dry_run;
}

Arguments parse_arguments(const parallel::Communicator& comm, const Command& command,
                          const std::vector<std::string>& words) {
  Arguments arguments;
  std::vector<Setting> typed;
  for (const po::option& word : split_words(command, words)) {
    const std::string& name = word.string_key;
    if (name.empty()) {
      if (!command.takes_files) {
        throw stray_word(command, word.value.front(),
                         typed.empty() ? "" : typed.back().option->name);
      }
      arguments.files.push_back(word.value.front());
    } else if (name == "help") {
      arguments.wants_help = true;
    } else if (name == "config") {
      add_config(comm, word.value.front(), command, arguments);
    } else if (const Option* option = study::find_option(name)) {
      typed.push_back({option, option->is_switch() ? "true" : word.value.front(), ""});
    } else {
      typed.push_back({study::find_option(name.substr(kNegation.size())), "false", ""});
    }
  }
  for (const Setting& setting : typed) arguments.set(setting);
  return arguments;
}

study::Options options_from(std::span<const Setting> settings) {
  study::Options options;
  for (const Setting& setting : settings) {
    with_origin(setting, [&] { setting.option->set(options, setting.text); });
  }
  options.given = given_in(settings);
  return options;
}

study::SweepPlan plan_from(std::span<const Setting> settings) {
  std::vector<Setting> fixed;
  std::vector<study::Axis> axes;
  for (const Setting& setting : settings) {
    if (study::can_vary(*setting.option)) {
      with_origin(setting,
                  [&] { axes.push_back(study::parse_axis(*setting.option, setting.text)); });
    } else {
      fixed.push_back(setting);
    }
  }
  study::Options base = options_from(fixed);
  base.given = given_in(settings);
  return {base, std::move(axes)};
}

std::string help_for(const Command& command) {
  std::ostringstream options;
  options << visible_options(command);
  return fmt::format(
      "noise2net {}{} [options]: {}\n\n  {}\n\n{}\nDefaults are in brackets. --no-NAME turns a "
      "switch off again.\n",
      command.name, command.takes_files ? " FILE..." : "", command.purpose, command.example,
      options.str());
}

std::string as_flag(std::string_view name, std::string_view value) {
  if (value.empty()) return fmt::format("--{}", name);
  if (name == "output") return fmt::format("-o {}", value);
  const Option* const option = study::find_option(name);
  if (value == "false" && option && option->is_switch()) return fmt::format("--no-{}", name);
  return fmt::format("--{} {}", name, value);
}

std::string suggestion_for(std::string_view name, const Command& command) {
  if (study::find_option(name) != nullptr) return "";  // it belongs to another command
  std::vector<std::string> names{"config", "help"};
  for (const Option& option : study::option_table()) {
    if (command.scope.takes(option)) names.emplace_back(option.name);
  }
  const auto closest = text::closest_word(name, names);
  return closest ? worded("; did you mean `{}`?", *closest) : "";
}

}  // namespace noise2net::cli
