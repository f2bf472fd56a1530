#pragma once

/// Compiles a function and all that it calls a second time for AVX2, which is chosen when the
/// program starts. The compiler neither fuses nor reorders operations, so both give the same bits.
/// The function must not throw, and so not allocate: GCC 12 would end the program.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define NOISE2NET_WIDE_VECTORS [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#else
#define NOISE2NET_WIDE_VECTORS
#endif
