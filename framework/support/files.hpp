// Reading files whole, and writing them so that they appear whole or not at all.
#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <string_view>

namespace gmfg::core {

namespace fs = std::filesystem;

using Sink = std::function<void(std::string_view)>;

// A regular file, mapped for reading. Throws BadInput with the path and the cause.
class MappedFile {
 public:
  explicit MappedFile(const fs::path& path);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  std::string_view bytes() const { return bytes_; }

 private:
  std::string_view bytes_;
};

// Written under a hidden name, and removed again unless it is committed.
class PendingFile {
 public:
  explicit PendingFile(fs::path path);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  void write(const void* bytes, size_t count);
  void write(std::string_view text) { write(text.data(), text.size()); }
  // Brings the bytes to the disk. A full disk shows here at the latest.
  void finish();
  void commit();

 private:
  [[noreturn]] void fail() const;

  fs::path path_, partial_;
  std::FILE* file_;
};

void write_file(const fs::path& path, std::string_view text);
uint32_t checksum(const void* bytes, size_t count, uint32_t so_far = 0);

// The folder of the host library, from which its plugins and templates are found.
fs::path library_folder();

}  // namespace gmfg::core
