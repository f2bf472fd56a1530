#include "io/memory_file.hpp"

#include <map>
#include <utility>

#include "noise2net/parallel/error.hpp"

namespace noise2net::io {
namespace {

std::map<std::string, MemoryFile::Content>& memory_files() {
  thread_local std::map<std::string, MemoryFile::Content> files;
  return files;
}

}  // namespace

MemoryFile::MemoryFile(std::string name, Content content) : name_(std::move(name)) {
  if (!memory_files().emplace(name_, std::move(content)).second) {
    throw bad_option("two inputs are both called {}", name_);
  }
}

MemoryFile::~MemoryFile() {
  memory_files().erase(name_);
}

const MemoryFile::Content* MemoryFile::content_of(const std::string& name) {
  const auto entry = memory_files().find(name);
  return entry == memory_files().end() ? nullptr : &entry->second;
}

}  // namespace noise2net::io
