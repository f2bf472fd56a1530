// Boost's own INI parser names no lines, cuts a path at a #, and knows no quotes or ; comments.
#include <algorithm>
#include <set>
#include <sstream>

#include "cli/arguments.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::cli {
namespace {

/// Strips a value's quotes or, if it has none, a comment that starts with a blank and a # or ;.
std::string_view bare_value(std::string_view text) {
  text = text::trimmed(text);
  if (text.starts_with('"') || text.starts_with('\'')) {
    const std::size_t closing = text.find(text.front(), 1);
    const std::string_view rest = text::trimmed(text.substr(closing + 1));
    if (closing != std::string_view::npos && (rest.empty() || rest.find_first_of("#;") == 0)) {
      return text.substr(1, closing - 1);
    }
  }
  for (const std::string_view mark : {" #", "\t#", " ;", "\t;"}) {
    text = text.substr(0, text.find(mark));
  }
  return text::trimmed(text);
}

Setting parse_line(std::string_view line, const std::string& origin, const Command& command) {
  const std::size_t equals = line.find_first_of("=:");
  std::string name = text::lower_case(bare_value(line.substr(0, equals)));
  std::ranges::replace(name, '_', '-');
  if (name.starts_with("--")) name.erase(0, 2);
  const study::Option* const option = study::find_option(name);
  if (equals == std::string_view::npos) {
    if (option != nullptr && option->is_switch()) return {option, "true", origin};
    throw bad_option("{}expected 'name = value', but found '{:.60}'", origin, line);
  }
  if (name == "config") throw bad_option("{}a file cannot name another; repeat `config`", origin);
  if (option == nullptr) {
    throw bad_option("{}there is no option '{:.60}'{}", origin, name,
                     suggestion_for(name, command));
  }
  return {option, std::string(bare_value(line.substr(equals + 1))), origin};
}

}  // namespace

void add_config(const parallel::Communicator& comm, const std::string& path, const Command& command,
                Arguments& arguments) {
  std::istringstream lines(parallel::from_root(comm, [&] { return text::read_text(path); }));
  std::set<std::string> seen;
  int number = 0;
  for (std::string raw; std::getline(lines, raw);) {
    const std::string origin = fmt::format("{}, line {}: ", path, ++number);
    const std::string_view line = text::trimmed(raw);
    // Sections only arrange the file for its reader.
    if (line.empty() || line.find_first_of("#;[") == 0) continue;
    const Setting setting = parse_line(line, origin, command);
    for (const Setting& part : setting.parts()) {
      if (seen.insert(part.target()).second) continue;
      throw bad_option("{}{} is set a second time; keep one", origin, part.target());
    }
    if (command.scope.takes(*setting.option)) {
      arguments.set(setting);
    } else {
      arguments.foreign_keys.emplace_back(setting.option->name);
    }
  }
}

void note_foreign_keys(const Arguments& arguments, const Command& command,
                       const study::Observer& observer) {
  if (arguments.foreign_keys.empty()) return;
  observer.send_note({NoteKind::kUnusedOption, "these INI keys have no effect on {}: {}",
                      command.name, text::first_few(arguments.foreign_keys)});
}

}  // namespace noise2net::cli
