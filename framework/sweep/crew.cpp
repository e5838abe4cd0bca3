#include "sweep/crew.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <list>
#include <thread>

#include "support/child.hpp"
#include "support/files.hpp"
#include "support/interrupt.hpp"

namespace gmfg::core {
namespace {

class Process {
 public:
  explicit Process(const Job& job) : index_(job.index), request_(fs::path(job.folder) / ".cell.yaml") {
    fs::create_directories(job.folder);
    write_file(request_, job.configuration);
    const std::string program = (library_folder().parent_path() / "bin/gmfg").string(),
                      threads = std::to_string(job.threads);
    const char* words[] = {program.c_str(),
                           "run",
                           request_.c_str(),
                           "--out",
                           job.folder.c_str(),
                           "--threads",
                           threads.c_str(),
                           "--quiet",
                           job.force ? "--force" : "--resume",
                           nullptr};
    log_ = memfd_create("gmfg-cell", MFD_CLOEXEC);
    id_ = log_ < 0 ? -1 : fork();
    if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
    if (id_ > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    dup2(log_, STDERR_FILENO);
    execv(words[0], const_cast<char* const*>(words));
    _exit(127);
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    close(log_);
    unlink(request_.c_str());
  }

  std::optional<JobEnd> poll() {
    if (interrupted() && !told_) told_ = kill(id_, SIGTERM) == 0;
    int status = 0;
    const pid_t ended = waitpid(id_, &status, WNOHANG);
    if (ended == 0) return {};
    if (ended < 0) return JobEnd{index_, "its end is unknown: " + std::generic_category().message(errno)};
    if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return JobEnd{index_, ""};
    char tail[4096];
    const off_t start = std::max<off_t>(lseek(log_, 0, SEEK_END) - static_cast<off_t>(sizeof tail), 0);
    std::string_view said(tail,
                          static_cast<size_t>(std::max<ssize_t>(pread(log_, tail, sizeof tail, start), 0)));
    const size_t error = said.find("error: ");
    if (!WIFEXITED(status) || error == std::string_view::npos)
      return JobEnd{index_, "the run " + describe_end(status)};
    return JobEnd{index_, std::string(said.substr(error + 7, said.find_last_not_of('\n') - error - 6))};
  }

 private:
  size_t index_;
  fs::path request_;
  int log_ = -1;
  pid_t id_ = -1;
  bool told_ = false;
};

class LocalCrew : public Crew {
 public:
  explicit LocalCrew(size_t slots) : slots_(slots) {}

  bool has_room() const override { return running_.size() + unstarted_.size() < slots_; }

  void start(const Job& job) override {
    try {
      running_.emplace_back(job);
    } catch (const std::runtime_error& fault) {
      unstarted_.push_back({job.index, fault.what()});
    }
  }

  std::optional<JobEnd> poll() override {
    std::optional<JobEnd> end;
    if (!unstarted_.empty()) {
      end = unstarted_.front();
      unstarted_.pop_front();
    }
    running_.remove_if([&](Process& process) { return !end && (end = process.poll()); });
    return end;
  }

 private:
  size_t slots_;
  std::list<Process> running_;
  std::deque<JobEnd> unstarted_;
};

}  // namespace

std::unique_ptr<Crew> local_crew(size_t slots) { return std::make_unique<LocalCrew>(slots); }

void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

}  // namespace gmfg::core
