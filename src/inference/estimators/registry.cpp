#include "inference/estimators/registry.hpp"

#include <array>

#include "extern_row.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array kPrecisions{
    text::Named<linalg::Precision>{"double", linalg::Precision::kDouble},
    text::Named<linalg::Precision>{"mixed", linalg::Precision::kMixed},
    text::Named<linalg::Precision>{"integer", linalg::Precision::kInteger}};

/// Serves the members of `Method`, which may be called before its names have been checked.
const Estimator& estimator_or_first(std::string_view name) {
  const auto found = std::ranges::find(estimators(), name, &Estimator::name);
  return found == estimators().end() ? estimators().front() : *found;
}

}  // namespace

// Checkpoints name their sums after the first estimator that needs them, so new rows go last.
std::span<const Estimator> all_estimators() {
  using Descriptor = Estimator();
  static const std::array table{
      NOISE2NET_EXTERN(Descriptor, auto_estimator)(),
      NOISE2NET_EXTERN(Descriptor, pinv_estimator)(),
      NOISE2NET_EXTERN(Descriptor, fit_estimator)(),
      NOISE2NET_EXTERN(Descriptor, lagged_estimator)(),
      NOISE2NET_EXTERN(Descriptor, spectral_estimator)(),
      NOISE2NET_EXTERN(Descriptor, screened_estimator)(),
      NOISE2NET_EXTERN(Descriptor, sines_estimator)(),
      NOISE2NET_EXTERN(Descriptor, separated_estimator)(),
      NOISE2NET_EXTERN(Descriptor, regression_estimator)(),
      NOISE2NET_EXTERN(Descriptor, equalised_estimator)(),
  };
  return table;
}

std::span<const Estimator> estimators() {
  static const std::vector<Estimator> offered = [] {
    std::vector<Estimator> rows;
    std::ranges::copy_if(all_estimators(), std::back_inserter(rows), &Estimator::is_offered);
    return rows;
  }();
  return offered;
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
      precision(text::chosen(kPrecisions, given.precision, "precision").value),
      directed(estimator->directed) {
  if (method.lag && (*method.lag < 1 || *method.lag > kLongestLag)) {
    throw bad_option("`lag` must be from 1 to {} samples, not {}", kLongestLag, *method.lag);
  }
}

Plan Plan::with_estimator(std::string_view name) const {
  Plan other = *this;
  other.estimator = &text::chosen(all_estimators(), name, "estimator");
  other.method.estimator = name;
  return other;
}

Plan Plan::for_comparison() const {
  Plan cheaper = *this;
  cheaper.method.solver = "cholesky";
  cheaper.solver = &linalg::solver_called(cheaper.method.solver);
  cheaper.is_rough = true;
  return cheaper;
}

SumsRequest Plan::sums() const {
  MomentRequest wanted{
      .precision = precision, .bands = estimator->uses_bands, .samples = estimator->keeps_samples};
  for (int multiple = 1; multiple <= lags(); ++multiple) {
    wanted.lags.push_back(multiple * method.lag.value_or(1));
  }
  return {wanted, lags() > 0 && !method.lag};
}

bool Plan::is_served_by(const Correlation& correlation) const {
  return (!estimator->uses_lags || !correlation.increments.empty()) &&
         (!estimator->uses_bands || !correlation.bands.empty()) &&
         estimator->keeps_samples == (correlation.kept != nullptr);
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
  Plan plan(method);
  if (plan.sums().chooses_lag) plan.method.lag = choose_lag();
  return plan.sums().moments;
}

int matrices_for(const Method& method) {
  return Plan(method).matrices();
}

}  // namespace noise2net::inference
