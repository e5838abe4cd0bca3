#include "support/files.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>
#include <gmfg/error.hpp>

#include <cstring>
#include <utility>

namespace gmfg::core {

MappedFile::MappedFile(const fs::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  struct stat status{};
  std::string fault;
  if (descriptor < 0 || fstat(descriptor, &status) != 0) {
    fault = std::strerror(errno);
  } else if (!S_ISREG(status.st_mode)) {
    fault = S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file";
  } else if (const auto size = static_cast<size_t>(status.st_size); size > 0) {
    const void* memory = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (memory == MAP_FAILED) {
      fault = std::strerror(errno);
    } else {
      bytes_ = {static_cast<const char*>(memory), size};
    }
  }
  if (descriptor >= 0) close(descriptor);
  if (!fault.empty()) throw BadInput("cannot read " + path.string() + ": " + fault);
}

MappedFile::~MappedFile() {
  if (!bytes_.empty()) munmap(const_cast<char*>(bytes_.data()), bytes_.size());
}

PendingFile::PendingFile(fs::path path)
    : path_(std::move(path)), partial_(path_.parent_path() / ("." + path_.filename().string() + ".partial")) {
  unlink(partial_.c_str());
  file_ = std::fopen(partial_.c_str(), "wbxe");
  if (file_ == nullptr) fail();
}

PendingFile::~PendingFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!partial_.empty()) unlink(partial_.c_str());
}

void PendingFile::write(const void* bytes, size_t count) {
  if (count > 0 && std::fwrite(bytes, 1, count, file_) != count) fail();
}

void PendingFile::finish() {
  if (file_ == nullptr) return;
  if (std::fflush(file_) != 0 || fdatasync(fileno(file_)) != 0 ||
      std::fclose(std::exchange(file_, nullptr)) != 0)
    fail();
}

void PendingFile::commit() {
  finish();
  if (std::rename(partial_.c_str(), path_.c_str()) != 0) fail();
  partial_.clear();
}

void PendingFile::fail() const {
  throw std::runtime_error("cannot write " + path_.string() + ": " + std::strerror(errno));
}

void write_file(const fs::path& path, std::string_view text) {
  PendingFile file(path);
  file.write(text);
  file.commit();
}

uint32_t checksum(const void* bytes, size_t count, uint32_t so_far) {
  return count == 0 ? so_far
                    : static_cast<uint32_t>(crc32_z(so_far, static_cast<const Bytef*>(bytes), count));
}

fs::path library_folder() {
  static const char anchor = 0;
  Dl_info info{};
  dladdr(&anchor, &info);
  return fs::canonical(info.dli_fname).parent_path();
}

}  // namespace gmfg::core
