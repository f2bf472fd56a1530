#pragma once

#include <string>

#include "noise2net/study/compare.hpp"
#include "noise2net/study/infer.hpp"
#include "noise2net/study/sweep.hpp"

namespace noise2net::cli {

std::string summarise(const study::RunReport& report, int ranks);
std::string summarise(const study::SimulationReport& report, int ranks);
std::string summarise(const study::InferReport& report, const study::Options& options, int ranks);
std::string summarise(const study::SweepTable& table, const study::Options& options);
std::string summarise(const study::SweepForecast& forecast, const study::Options& options);
std::string summarise(const study::Forecast& forecast, const study::Options& options);

std::string summarise(const study::ComparisonReport& report, const study::Options& options);

/// Returns one line of a summary, with its label in a column of its own.
template <class... Args>
std::string line(std::string_view label, fmt::format_string<Args...> format, Args&&... args) {
  return fmt::format("{:<10}{}\n", label, fmt::format(format, std::forward<Args>(args)...));
}

/// Returns nothing if the record was not cut into parts.
std::string describe_parts(const study::InferReport& report, const study::Options& options);
std::string describe_files(const study::Options& options);

/// Returns a rate that prints as 1, with so many decimals, only if it is exactly 1.
double never_rounded_up(double rate, int decimals);

}  // namespace noise2net::cli
