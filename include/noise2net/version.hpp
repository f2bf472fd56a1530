#pragma once

// The version of these headers, which the build reads too.
#define NOISE2NET_VERSION_MAJOR 0
#define NOISE2NET_VERSION_MINOR 2
#define NOISE2NET_VERSION_PATCH 0
