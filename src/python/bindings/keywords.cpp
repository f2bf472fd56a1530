#include "python/bindings/keywords.hpp"

#include <pybind11/stl.h>

#include <algorithm>

#include "cli/command.hpp"
#include "noise2net/study/sweep_plan.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::python {

namespace py = pybind11;

std::string as_keyword(std::string_view name, std::string_view value) {
  std::string keyword(name);
  std::ranges::replace(keyword, '-', '_');
  const study::Option* const option = study::find_option(name);
  if (option != nullptr && option->is_switch()) {
    return fmt::format("`{}={}`", keyword, value == "false" ? "False" : "True");
  }
  if (value.empty()) return fmt::format("`{}`", keyword);
  return fmt::format("`{0}={2}{1}{2}`", keyword, value, text::parse_number(value) ? "" : "\"");
}

py::list describe_options(const std::string& command) {
  using namespace py::literals;
  const study::Scope& scope = text::choose(cli::commands(), command, "the command").scope;
  py::list options;
  for (const study::Option& option : study::option_table()) {
    if (!scope.takes(option)) continue;
    const bool is_borrowed = scope.borrowed.contains(option.name);
    const char* const type = option.is_switch()                  ? "bool"
                             : option.type == study::Type::kText ? "str"
                             : option.type == study::Type::kReal ? "float"
                                                                 : "int";
    const bool shapes_estimate = is_borrowed || option.topic == study::Topic::kRecording ||
                                 option.topic == study::Topic::kInference ||
                                 option.topic == study::Topic::kPrior;
    options.append(py::dict(
        "option"_a = option.name, "argument"_a = option.argument, "type"_a = type,
        "help"_a = is_borrowed ? scope.borrowed.at(option.name) : option.help,
        "default"_a = is_borrowed && !study::keeps_default_if_borrowed(option) ? std::nullopt
                                                                               : option.get({}),
        "choices"_a = option.choices ? option.choices() : std::vector<std::string_view>{},
        "varies"_a = command == "sweep" && study::can_vary(option),
        "shapes_estimate"_a = shapes_estimate && option.reader != study::Reader::kNetworkFile));
  }
  return options;
}

}  // namespace noise2net::python
