#include "study/options/settings.hpp"

#include "noise2net/text/choice.hpp"

namespace noise2net::study {

constexpr std::array kInverses{text::Named<Inverse>{"auto", Inverse::kFromData},
                               text::Named<Inverse>{"pseudo", Inverse::kPseudo},
                               text::Named<Inverse>{"plain", Inverse::kPlain}};

Outputs outputs_of(const Options& options) {
  if (options.checkpoint.time_limit && options.checkpoint.path.empty()) {
    throw bad_option("`time-limit` needs a `checkpoint FILE` to save in");
  }
  Outputs outputs{options.output,     options.edges, options.table,
                  options.checkpoint, options.force, options.matrices};
  outputs.hints = io::parse_hints(options.io_hints);
  return outputs;
}

Plan plan_of(const Options& options) {
  return Plan(inference::suited_to(options.method, options.dynamics.measurement_noise > 0));
}

Conditioning conditioning_of(const InferOptions& options) {
  return {.reject_outliers = options.reject_outliers,
          .detrend = options.detrend,
          .standardise = options.standardise,
          .period = options.phases ? std::optional(inference::kTurn) : std::nullopt};
}

Inverse inverse_called(std::string_view name) {
  return text::chosen(kInverses, name, "inverse").value;
}

std::vector<std::string_view> inverse_names() {
  return text::names_in(kInverses);
}

}  // namespace noise2net::study
