#pragma once

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// Maps each sample's phases, in radians, to [-pi, pi] in place, rotated so that the branch cut
/// lies in the emptiest arc. Slips by whole turns vanish and, unlike one opposite the circular
/// mean, this branch cut avoids a group of nodes that drifts round on its own. Collective.
void cut_circle(const parallel::Communicator& comm, const parallel::Panel& panel);

}  // namespace noise2net::inference
