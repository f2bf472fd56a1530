#pragma once

#include "inference/procedure/parts/variation.hpp"
#include "study/observation/observation.hpp"

namespace noise2net::study {

/// Gives an `Error` for options about parts that do not go together.
void check_parts(const Options& options);

/// Returns the subjects, trials or files of a stream or, without labels for those, all of it.
std::vector<inference::Part> groups_in(const io::SampleStream& stream);

/// Cuts a stream as the options ask, which may be into no parts at all. Parts that cannot be
/// analysed or compared give an `Error`.
inference::Division division_of(const io::SampleStream& stream, const Options& options,
                                const Plan& plan, Notes& notes);

/// Analyses each part of the record that gave the `pooled` answer, and adds to `warnings` what
/// holds for many of them. `analyse_part` selects a part's links. Collective.
PartsReport analyse_parts(const inference::Task& task, const Observation& observation,
                          const inference::Solution& pooled, const inference::Division& division,
                          const std::function<Analysis(const inference::SolvedPart&)>& analyse_part,
                          Notes& warnings);

}  // namespace noise2net::study
