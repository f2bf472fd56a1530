#pragma once

#include <string>

/// What the program does so that a limit of the machine gives an error, and not a silent death.
namespace noise2net::cli {

/// Call this before anything opens a file or starts a thread.
void prepare_process();

/// Throws an `Error` if standard output does not take all of the text.
void print_output(const std::string& text);

}  // namespace noise2net::cli
