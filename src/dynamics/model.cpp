#include "noise2net/dynamics/model.hpp"

#include <hwy/targets.h>

#include <algorithm>

#include "noise2net/text/choice.hpp"

namespace noise2net::dynamics {
namespace {

std::vector<Model>& known_models() {
  static std::vector<Model> models{consensus(), rossler(), rossler_nonidentical(), kuramoto()};
  return models;
}

}  // namespace

Model model_called(std::string_view name) {
  return text::chosen(known_models(), name, "dynamics");
}

Model model_for(const Settings& settings) {
  return model_called(settings.model);
}

std::string equations_called(const std::string& name) {
  model_called(name);
  return {};
}

std::vector<std::string_view> model_names() {
  return text::names_in(known_models());
}

void add_model(const Model& model) {
  if (std::ranges::count(known_models(), model.name, &Model::name) > 0) {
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
