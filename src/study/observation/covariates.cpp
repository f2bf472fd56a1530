#include "study/observation/covariates.hpp"

#include <numeric>

#include "inference/covariates/adjusted_source.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "study/pipeline/parts.hpp"

namespace noise2net::study {
namespace {

/// Returns [covariate][sample] on all ranks, since each needs them for its own nodes.
std::vector<std::vector<double>> read_covariates(const io::SampleStream& stream) {
  constexpr std::size_t kMostCovariates = 50;  // the fit takes a time that grows with their cube
  const std::size_t count = stream.covariate_names().size();
  if (count > kMostCovariates) {
    throw too_large("`covariates` names {} columns, and the limit is {}", count, kMostCovariates);
  }
  const double bytes =
      static_cast<double>(sizeof(double) * count) * static_cast<double>(stream.samples());
  if (const double available = parallel::memory_per_rank(stream.comm()); 2 * bytes > available) {
    throw too_large("`covariates` take {} on each rank, over half of the {} that it has",
                    text::in_bytes(bytes), text::in_bytes(available));
  }
  std::vector<int> channels(count);
  std::iota(channels.begin(), channels.end(), std::ssize(stream.names()));
  const parallel::Ownership ownership =
      parallel::consecutive_ownership(stream.comm(), static_cast<int>(count));
  std::vector<std::vector<double>> values(count);
  stream.for_each_stretch(channels, [&](const parallel::Stretch& stretch) {
    for (std::size_t row = 0; const int covariate : ownership.owned) {
      std::ranges::copy(stretch.panel.row(row++), std::back_inserter(values[covariate]));
    }
  });
  for (std::size_t covariate = 0; covariate < count; ++covariate) {
    parallel::broadcast(stream.comm(), values[covariate], ownership.owner[covariate]);
  }
  return values;
}

void describe_covariate(const std::string& name, std::span<const double> values, Notes& warnings) {
  const auto is_finite = [](double value) { return std::isfinite(value); };
  const auto first = std::ranges::find_if(values, is_finite);
  if (first == values.end()) throw bad_input("the covariate {} has no value", name);
  if (const auto missing = std::ssize(values) - std::ranges::count_if(values, is_finite);
      missing > 0) {
    warnings.add({NoteKind::kMissingValues,
                  "the covariate {} lacks {}, whose samples are left out; if they mean that it was "
                  "off, write 0",
                  name, text::counted(missing, "value")});
  }
  if (std::ranges::none_of(values,
                           [&](double value) { return is_finite(value) && value != *first; })) {
    warnings.add({NoteKind::kCovariates, "the covariate {} is constant, and has no effect", name});
  }
}

}  // namespace

std::unique_ptr<inference::SampleSource> without_covariates(
    const io::SampleStream& stream, std::unique_ptr<inference::SampleSource> source,
    std::vector<inference::ChannelFacts>& facts, InputReport& report) {
  std::vector<std::vector<double>> values = read_covariates(stream);
  for (std::size_t covariate = 0; covariate < values.size(); ++covariate) {
    describe_covariate(stream.covariate_names()[covariate], values[covariate], report.warnings);
  }
  source = without_effects_of(std::move(values), stream.segment_lengths(), std::move(source),
                              groups_in(stream));
  facts = survey_of(*source);
  report.notes.add({NoteKind::kCovariates, "removed the effect of {} from the nodes",
                    text::first_few(stream.covariate_names())});
  return source;
}

}  // namespace noise2net::study
