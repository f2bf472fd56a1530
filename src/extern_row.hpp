#pragma once

/// Declares a function that another file of the same namespace defines, and gives its address. So a
/// new estimator, stage or format needs a row in its table, and no line in a header. The table must
/// not be in an unnamed namespace.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments form a declaration
#define NOISE2NET_EXTERN(Signature, name) \
  [] {                                    \
    extern Signature name;                \
    return &name;                         \
  }()
// NOLINTEND(bugprone-macro-parentheses)
