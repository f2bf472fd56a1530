#include "study/files/definition.hpp"

#include <algorithm>

#include "study/files/digest.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"

namespace noise2net::study {

io::Attributes definition_of_sums(Options options, const graph::Graph& graph) {
  const Estimator& estimator = inference::estimator_called(options.method.estimator);
  // Any estimator may go on from the sums of another that needs the same, of the same samples.
  options.method.estimator =
      std::ranges::find_if(inference::estimators(), [&](const Estimator& other) {
        return other.uses_lags == estimator.uses_lags && other.uses_bands == estimator.uses_bands &&
               other.keeps_samples == estimator.keeps_samples &&
               reads_time_order(other) == reads_time_order(estimator);
      })->name;
  io::Attributes definition;
  for (const Option& option : option_table()) {
    const std::optional<io::Value> value = option.get(options);
    if (value && option.changes_sums && kRunScope.takes(option) &&
        (option.reader != Reader::kEstimator || estimator.reads(option.name))) {
      definition.emplace_back(option.attribute_name(), *value);
    }
  }
  if (!options.dynamics.equations.empty()) {
    definition.emplace_back(kEquations, options.dynamics.equations);
  }
  Digest digest;
  digest.add(graph);
  definition.emplace_back(kNetworkDigest, digest.value());
  return definition;
}

void write_definition(io::Hdf5File& file, const io::Attributes& definition) {
  std::vector<std::string> names;
  for (const auto& [name, value] : definition) names.push_back(name);
  file.write("definition", names);
  file.write(definition);
}

io::Attributes read_definition(const io::Hdf5File& file) {
  io::Attributes definition;
  for (const std::string& name : file.read<std::string>("definition")) {
    definition.emplace_back(name, file.attribute(name).value_or(""));
  }
  return definition;
}

std::optional<std::string> first_difference(const io::Attributes& there,
                                            const io::Attributes& here) {
  const auto value_in = [](const io::Attributes& attributes, const std::string& name,
                           const std::string& fallback) {
    const auto entry = std::ranges::find(attributes, name, &io::Attributes::value_type::first);
    return entry == attributes.end() ? fallback : to_text(entry->second);
  };
  for (const Option& option : option_table()) {
    const std::string fallback = to_text(option.get({}).value_or("not given"));
    const std::string theirs = value_in(there, option.attribute_name(), fallback);
    const std::string ours = value_in(here, option.attribute_name(), fallback);
    if (theirs != ours) {
      return worded("`{}` is {} there and {} here", option.name, theirs, ours);
    }
  }
  if (value_in(there, kNetworkDigest, "") != value_in(here, kNetworkDigest, "")) {
    return worded("the links of `network` have changed");
  }
  if (value_in(there, kEquations, "") != value_in(here, kEquations, "")) {
    return worded("the text of the equations in `dynamics` has changed");
  }
  return std::nullopt;
}

void check_kind(const io::Hdf5File& file, const std::string& path, std::string_view kind) {
  const std::string found = to_text(file.attribute("kind").value_or("foreign"));
  if (found != kind) throw bad_file("{} is a {} file, not a {} file", path, found, kind);
  if (file.integer("format_version") > kFormatVersion) {
    throw bad_file("{} was written by a later release; use that", path);
  }
}

}  // namespace noise2net::study
