// A file or a finished run that a configuration names. It is read once, or has never been on a disk.
#pragma once

#include <gmfg/detail/caller.hpp>
#include <mutex>
#include "support/files.hpp"

namespace gmfg::core {

using binding::Bytes;
using binding::Files;

Bytes owned_bytes(std::string text);
Bytes mapped_bytes(const fs::path& path);
// A copy, which stays whole whatever becomes of the file. A huge file is only mapped.
Bytes copied_bytes(const fs::path& path);

class InputFile {
 public:
  // `members` are the files of a run, or the content of a file under the empty name. `name` stands in
  // messages.
  InputFile(std::string name, Files members, std::string extension = {})
      : name_(std::move(name)), members_(std::move(members)), extension_(std::move(extension)) {}
  // Reads a file, or the members that a run has.
  explicit InputFile(const fs::path& path);

  // What a later run needs of an earlier one. Only continuous actions have points.
  static constexpr const char* run_members[] = {"summary.json", "policy.npy", "population.npy", "edges.npy",
                                                "points.npy"};

  const std::string& name() const { return name_; }
  const Files& members() const { return members_; }
  bool is_run() const { return !members_.contains(""); }
  const Bytes& content() const { return members_.at(""); }
  const std::string& extension() const { return extension_; }
  size_t size() const;
  bool has_content_of(const InputFile& other) const;

  // Empty if it came from memory.
  const fs::path& path() const { return path_; }
  // Whether it is still there, as it was read.
  bool is_on_disk() const { return !path_.empty() && stamp_of(path_) == stamp_; }
  // Where a result folder keeps it, which follows from its content.
  const std::string& stored_path() const;

 private:
  static std::string stamp_of(const fs::path& path);

  std::string name_;
  Files members_;
  std::string extension_;
  fs::path path_;
  std::string stamp_;
  mutable std::once_flag named_;
  mutable std::string stored_path_;
};

// By the text with which a configuration names them.
using InputFiles = std::map<std::string, std::shared_ptr<const InputFile>>;

// inputs/ and sixteen hexadecimal digits that follow from these parts.
std::string stored_path_of(const std::vector<std::string_view>& parts, const std::string& extension);
// Whether a path ends like that.
bool is_stored_path(const fs::path& path);

}  // namespace gmfg::core
