#pragma once

#include "noise2net/study/sweep_table.hpp"

/// The parts of sweep_table.cpp that only the sweep itself uses.
namespace noise2net::study {

/// Names the column with a run's network as it was listed, which may be a pattern of files.
inline constexpr const char* kNetworkPattern = "network_pattern";

/// Tells whether the option with this attribute name came after the columns that have fixed places.
bool is_later_option(std::string_view attribute);

/// Writes a run's number, point and realization into its row.
void number_row(Row& row, const SweepPlan& plan, std::int64_t run);

void set_warnings(Row& row, std::span<const std::string> warnings);
std::vector<std::string> warnings_in(const Row& row);

}  // namespace noise2net::study
