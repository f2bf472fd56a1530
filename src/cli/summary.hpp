#pragma once

#include <string>

#include "noise2net/study/run.hpp"

namespace noise2net::cli {

std::string summarise(const study::RunReport& report, int ranks);
std::string summarise(const study::SimulationReport& report, int ranks);

}  // namespace noise2net::cli
