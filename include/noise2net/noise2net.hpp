/// Declares all that most programs need; docs/how-to/library.md has examples.
///
/// - `study::Recovery` finds the links behind the samples of your own MPI program.
/// - `study::run`, `simulate`, `infer`, `sweep` and `merge` are the commands.
/// - `graph::read_network` and `write_network` handle network files.
/// - Faults are an `Error`, and a `study::Observer` hears warnings and progress.
#pragma once

#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/study/compare.hpp"
#include "noise2net/study/infer.hpp"
#include "noise2net/study/recovery.hpp"
#include "noise2net/study/run.hpp"
#include "noise2net/study/sweep.hpp"
#include "noise2net/version.hpp"
