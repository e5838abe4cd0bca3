#include "results/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <gmfg/error.hpp>

#include "support/words.hpp"

namespace gmfg::core {
namespace {

constexpr const char* note_name = ".gmfg.holder";
constexpr const char* removal_name = ".gmfg.removing";  // held while a stale note is removed
constexpr int most_attempts = 8;

// The words of a note.
enum NoteWord : uint8_t { kind, host, system, process, birth, note_words };

std::string first_line(const fs::path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

// Process ids mean the same to all who share a boot and a namespace.
std::string this_system() {
  std::error_code none;
  return first_line("/proc/sys/kernel/random/boot_id") + fs::read_symlink("/proc/self/ns/pid", none).string();
}

// When a process started, which tells it from a later one with its id. Empty if it has ended.
std::string birth_of(const std::string& id) {
  constexpr size_t state = 1, start_time = 20;  // counted from the end of the command's name
  const std::string line = first_line("/proc/" + id + "/stat");
  const auto fields = split(line.substr(line.rfind(')') + 1), ' ');
  return fields.size() > start_time && fields[state] != "Z" ? fields[start_time] : "";
}

// Returns 0, or the error. EEXIST means that the file is another's.
int create_anew(const fs::path& path, const std::string& text) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) return errno;
  const int fault = write(file, text.data(), text.size()) < 0 ? errno : 0;
  close(file);
  if (fault != 0) unlink(path.c_str());
  return fault;
}

}  // namespace

FolderLock::FolderLock(fs::path folder) : folder_(std::move(folder)) {
  try {
    take_kernel_lock();
    leave_note();
  } catch (...) {
    if (descriptor_ >= 0) close(descriptor_);
    throw;
  }
}

FolderLock::~FolderLock() {
  unlink((folder_ / note_name).c_str());
  close(descriptor_);
}

void FolderLock::take_kernel_lock() {
  const fs::path path = folder_ / file_name;
  descriptor_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) throw BadInput("cannot write to " + folder_.string() + ": " + std::strerror(errno));
  locked_ = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
  if (!locked_ && errno == EWOULDBLOCK) fail_in_use();
  // A holder that wrote no results removes the file as it leaves, and a lock on that one keeps nobody out.
  struct stat status{};
  locked_ = locked_ && fstat(descriptor_, &status) == 0 && status.st_nlink > 0;
}

void FolderLock::leave_note() {
  char name[256] = {};
  gethostname(name, sizeof name - 1);
  const std::string id = std::to_string(getpid());
  const std::string own = join({locked_ ? "locked" : "unlocked", name, this_system(), id, birth_of(id)}, " ");
  const fs::path path = folder_ / note_name, removal = folder_ / removal_name;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const int fault = create_anew(path, own);
    if (fault == 0 || (fault != EEXIST && locked_)) return;
    if (fault != EEXIST) throw BadInput("cannot write to " + folder_.string() + ": " + std::strerror(fault));
    const std::string note = first_line(path);
    if (!is_stale(note)) {
      const auto words = split(note, ' ');
      fail_in_use((words.size() == note_words ? " (" + words[process] + " on " + words[host] + ")" : "") +
                  ". Its file system has no working locks, so if that process has ended, remove " +
                  path.string());
    }
    // Two processes may find one stale note, and the slower must not remove the new note of the faster.
    if (create_anew(removal, own) == EEXIST && !locked_)
      fail_in_use(". If it is not, remove " + removal.string());
    if (first_line(path) == note) unlink(path.c_str());
    unlink(removal.c_str());
  }
  fail_in_use();
}

bool FolderLock::is_stale(const std::string& note) const {
  const auto words = split(note, ' ');
  if (words.size() != note_words) return locked_;
  if (locked_ && words[kind] == "locked") return true;  // or we could not have got the lock
  return !words[birth].empty() && words[system] == this_system() && birth_of(words[process]) != words[birth];
}

void FolderLock::fail_in_use(const std::string& detail) const {
  throw BadInput(folder_.string() + " is in use by another gmfg process" + detail);
}

}  // namespace gmfg::core
