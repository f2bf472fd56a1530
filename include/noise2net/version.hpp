#pragma once

// The version of everything. Raise it here, and CMake carries it to all other places.
#define NOISE2NET_VERSION_MAJOR 0
#define NOISE2NET_VERSION_MINOR 2
#define NOISE2NET_VERSION_PATCH 0
