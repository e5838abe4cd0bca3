#include "support/input_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <zlib.h>
#include <algorithm>

namespace gmfg::core {

Bytes owned_bytes(std::string text) {
  const auto owner = std::make_shared<const std::string>(std::move(text));
  return {*owner, owner};
}

Bytes mapped_bytes(const fs::path& path) {
  const auto file = std::make_shared<const MappedFile>(path);
  return {file->bytes(), file};
}

Bytes copied_bytes(const fs::path& path) {
  constexpr size_t most_copied = size_t{1} << 30U;
  const Bytes mapped = mapped_bytes(path);
  return mapped.view.size() > most_copied ? mapped : owned_bytes(std::string(mapped.view));
}

InputFile::InputFile(const fs::path& path) : name_(path.string()), path_(path), stamp_(stamp_of(path)) {
  if (!fs::is_directory(path)) {
    members_[""] = copied_bytes(path);
    extension_ = path.extension().string();
    return;
  }
  for (const char* member : run_members) {
    if (member != std::string_view("points.npy") || fs::exists(path / member))
      members_[member] = copied_bytes(path / member);
  }
}

std::string InputFile::stamp_of(const fs::path& path) {
  struct stat own{};
  if (stat((path / "summary.json").c_str(), &own) != 0 && stat(path.c_str(), &own) != 0) return "gone";
  return fmt::format("{} {} {} {}", own.st_ino, own.st_size, own.st_mtim.tv_sec, own.st_mtim.tv_nsec);
}

size_t InputFile::size() const {
  size_t total = 0;
  for (const auto& [member, bytes] : members_) total += bytes.view.size();
  return total;
}

bool InputFile::has_content_of(const InputFile& other) const {
  return this == &other ||
         (extension_ == other.extension_ &&
          std::ranges::equal(members_, other.members_, [](const auto& ours, const auto& theirs) {
            return ours.first == theirs.first && ours.second.view == theirs.second.view;
          }));
}

const std::string& InputFile::stored_path() const {
  std::call_once(named_, [&] {
    std::vector<std::string_view> parts;
    parts.reserve(members_.size());
    for (const auto& [member, bytes] : members_) parts.push_back(bytes.view);
    stored_path_ = stored_path_of(parts, extension_);
  });
  return stored_path_;
}

std::string stored_path_of(const std::vector<std::string_view>& parts, const std::string& extension) {
  uint32_t first = 0;
  uLong second = 1;
  for (const std::string_view part : parts) {
    first = checksum(part.data(), part.size(), first);
    if (!part.empty()) second = adler32_z(second, reinterpret_cast<const Bytef*>(part.data()), part.size());
  }
  return fmt::format("inputs/{:08x}{:08x}{}", first, second, extension);
}

bool is_stored_path(const fs::path& path) {
  const std::string stem = path.stem().string();
  return path.parent_path().filename() == "inputs" && stem.size() == 16 &&
         stem.find_first_not_of("0123456789abcdef") == std::string::npos;
}

}  // namespace gmfg::core
