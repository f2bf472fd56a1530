#pragma once

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// Lays each sample's phases, in radians, out on a line, by cutting the circle where it is
/// emptiest. Slips by whole turns vanish, and unlike a cut opposite the circular mean, this never
/// runs through a group of nodes that drifts round on its own. Collective.
void cut_circle(const parallel::Communicator& comm, const parallel::Panel& panel);

}  // namespace noise2net::inference
