#include "inference/estimators/registry.hpp"

#include <array>

#include "extern_row.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array kPrecisions{
    text::Named<linalg::Precision>{"double", linalg::Precision::kDouble},
    text::Named<linalg::Precision>{"mixed", linalg::Precision::kMixed}};

/// For questions that may come before the name has been checked.
const Estimator& estimator_or_first(std::string_view name) {
  const auto found = std::ranges::find(estimators(), name, &Estimator::name);
  return found == estimators().end() ? estimators().front() : *found;
}

}  // namespace

// Checkpoints name their sums after the first estimator that needs them, so new rows go last.
std::span<const Estimator> estimators() {
  using Descriptor = Estimator();
  static const std::array table{
      NOISE2NET_EXTERN(Descriptor, auto_estimator)(),
      NOISE2NET_EXTERN(Descriptor, pinv_estimator)(),
      NOISE2NET_EXTERN(Descriptor, fit_estimator)(),
      NOISE2NET_EXTERN(Descriptor, lagged_estimator)(),
      NOISE2NET_EXTERN(Descriptor, spectral_estimator)(),
      NOISE2NET_EXTERN(Descriptor, screened_estimator)(),
  };
  return table;
}

const Estimator& estimator_called(std::string_view name) {
  return text::chosen(estimators(), name, "estimator");
}

std::vector<std::string_view> precision_names() {
  return text::names_in(kPrecisions);
}

Plan::Plan(const Method& given)
    : method(given),
      estimator(&estimator_called(given.estimator)),
      solver(&linalg::solver_called(given.solver)),
      precision(text::chosen(kPrecisions, given.precision, "precision").value) {
  if (method.lag && (*method.lag < 1 || *method.lag > kLongestLag)) {
    throw bad_option("`lag` must be from 1 to {} samples, not {}", kLongestLag, *method.lag);
  }
}

MomentRequest Plan::sums(const std::function<int()>& choose_lag) const {
  MomentRequest wanted{
      .precision = precision, .bands = estimator->uses_bands, .samples = estimator->keeps_samples};
  if (lags() > 0) wanted.lags.push_back(method.lag ? *method.lag : choose_lag());
  if (lags() > 1) wanted.lags.push_back(2 * wanted.lags.front());
  return wanted;
}

// The products of the codes are summed in 32 bits.
void Plan::check_samples(double samples) const {
  constexpr double kMostKept = 5e7;
  if (!estimator->keeps_samples || samples <= kMostKept) return;
  throw too_large("`estimator {}` takes {:.0f} samples at most; `estimator auto` has no limit",
                  estimator->name, kMostKept);
}

bool Method::directed() const {
  return estimator_or_first(estimator).directed;
}

bool Method::needs_inverse() const {
  return estimator_or_first(estimator).inverts();
}

Method suited_to(Method method, bool measurement_noise) {
  if (measurement_noise && estimator_or_first(method.estimator).reads("two-lags")) {
    method.two_lags = true;
  }
  return method;
}

void check_method(const Method& method, int nodes) {
  Plan(method).check_rule_for(nodes);
}

MomentRequest sums_for(const Method& method, const std::function<int()>& choose_lag) {
  return Plan(method).sums(choose_lag);
}

int matrices_for(const Method& method) {
  return Plan(method).matrices();
}

}  // namespace noise2net::inference
