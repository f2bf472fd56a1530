#include "noise2net/dynamics/model.hpp"

#include <hwy/targets.h>

#include <algorithm>
#include <filesystem>

#include "dynamics/typed/typed_model.hpp"
#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::dynamics {
namespace {

std::vector<Model>& known_models() {
  static std::vector<Model> models{consensus(), rossler(), rossler_nonidentical(), kuramoto()};
  return models;
}

/// The files of config/models, which are built in so that any installation has them.
constexpr auto kShippedModels = std::to_array<text::Named<std::string_view>>({
#include "shipped_models.inc"
});

const Model* compiled_model(std::string_view name) {
  const auto model = std::ranges::find(known_models(), name, &Model::name);
  return model == known_models().end() ? nullptr : &*model;
}

/// Stops just past the limit of a model's size, which the parser then refuses.
std::string read_model_file(const std::string& path) {
  std::string text;
  text::LineReader reader(path);
  for (auto line = reader.next(); line && text.size() <= typed::kMostBytes; line = reader.next()) {
    text.append(line->substr(0, typed::kMostBytes)).push_back('\n');
  }
  if (text.empty()) throw bad_file("{} is empty, so it holds no equations", path);
  return text;
}

void check_settings(const Model& model, const Settings& settings) {
  scheme_for(settings, false);
  if (settings.noise_max && *settings.noise_max < settings.noise) {
    throw bad_option("`noise-max {}` is below `noise {}`, which is the least; set both",
                     *settings.noise_max, settings.noise);
  }
  const double low = settings.frequency_min.value_or(model.frequency_min);
  const double high = settings.frequency_max.value_or(model.frequency_max);
  if (model.uses_frequencies && low > high) {
    throw bad_option("`frequency-min {}` is above `frequency-max {}`; set both", low, high);
  }
  if (model.is_typed() || settings.overrides.empty()) return;
  throw bad_option(
      "`set {:.40}` needs typed equations; the constants of `dynamics {}` have options of their "
      "own",
      settings.overrides.begin()->first, model.name);
}

}  // namespace

Model model_called(std::string_view name) {
  if (const Model* const model = compiled_model(name)) return *model;
  Settings settings;
  settings.model = name;
  return model_for(settings);
}

bool is_compiled(const Settings& settings) {
  return settings.equations.empty() && compiled_model(settings.model) != nullptr;
}

Model model_for(const Settings& settings) {
  const std::string text =
      settings.equations.empty() ? equations_called(settings.model) : settings.equations;
  Model model =
      text.empty() ? *compiled_model(settings.model) : typed_model(settings.model, text, settings);
  check_settings(model, settings);
  return model;
}

std::string equations_called(const std::string& name) {
  if (compiled_model(name) != nullptr) return {};
  for (const auto& [shipped, text] : kShippedModels) {
    if (shipped == name) return std::string(text);
  }
  std::error_code ignored;
  if (std::filesystem::exists(name, ignored)) return read_model_file(name);
  const std::vector<std::string_view> known = model_names();
  const std::vector<std::string> names(known.begin(), known.end());
  throw bad_option(
      "`dynamics` cannot be '{}'; choose from {}, or name a file of equations that exists", name,
      text::first_few(names, names.size()));
}

std::vector<std::string_view> model_names() {
  std::vector<std::string_view> names = text::names_in(known_models());
  for (const auto& [name, text] : kShippedModels) {
    if (compiled_model(name) == nullptr) names.push_back(name);
  }
  return names;
}

void add_model(const Model& model) {
  if (compiled_model(model.name) != nullptr) {
    throw bad_option("there is a model called {} already", model.name);
  }
  known_models().push_back(model);
}

int lanes_for(const Model& model, int replicas) {
  const bool has_short_vectors = hwy::SupportedAndGeneratedTargets().front() != HWY_AVX3;
  if (replicas <= kFewestLanes && model.takes_fewest_lanes && has_short_vectors) {
    return kFewestLanes;
  }
  return (replicas + kLaneMultiple - 1) / kLaneMultiple * kLaneMultiple;
}

std::string simd_target() {
  const std::int64_t best = hwy::SupportedAndGeneratedTargets().front();
  if (best == HWY_AVX3) return "AVX-512";
  return best == HWY_SCALAR || best == HWY_EMU128 ? "portable" : hwy::TargetName(best);
}

}  // namespace noise2net::dynamics
