#include "sweep/crew.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <future>
#include <list>
#include <thread>

#include "run/session.hpp"
#include "support/child.hpp"
#include "support/files.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

class Process {
 public:
  Process(const Job& job, const Console& console)
      : console_(console), index_(job.index), request_(fs::path(job.folder) / ".cell.yaml") {
    fs::create_directories(job.folder);
    write_file(request_, job.configuration);
    std::vector<std::string> line = console.caller().program;
    if (line.empty()) line.push_back((library_folder().parent_path() / "bin/gmfg").string());
    line.insert(line.end(), {"run", request_.string(), "--out", job.folder, "--threads",
                             std::to_string(job.threads), "--quiet", job.force ? "--force" : "--resume"});
    std::vector<char*> words(line.size() + 1);
    std::ranges::transform(line, words.begin(), [](std::string& word) { return word.data(); });
    log_ = memfd_create("gmfg-cell", MFD_CLOEXEC);
    id_ = log_ < 0 ? -1 : fork();
    if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
    if (id_ > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    dup2(log_, STDERR_FILENO);
    execv(words[0], words.data());
    _exit(127);
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    close(log_);
    unlink(request_.c_str());
  }

  std::optional<JobEnd> poll() {
    if (console_.interrupted() && !told_) told_ = kill(id_, SIGTERM) == 0;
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
  const Console& console_;
  size_t index_;
  fs::path request_;
  int log_ = -1;
  pid_t id_ = -1;
  bool told_ = false;
};

class Thread {
 public:
  Thread(const Job& job, const Console& console)
      : end_(std::async(std::launch::async, run, job, console.caller())) {}

  std::optional<JobEnd> poll() {
    if (end_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return {};
    return end_.get();
  }

 private:
  static JobEnd run(const Job& job, door::Caller caller) try {
    caller.tell = [](bool /*is_warning*/, const std::string& /*text*/) {
    };  // the sweep's table tells how it went
    Console console(true, std::move(caller));
    Session(parse_yaml(job.configuration, {job.folder, job.folder, false}),
            {job.folder, {}, job.threads, job.force, !job.force}, console)
        .run();
    return {job.index, ""};
  } catch (const std::exception& fault) {
    return {job.index, fault.what()};
  }

  std::future<JobEnd> end_;
};

template <class Worker>
class LocalCrew : public Crew {
 public:
  LocalCrew(size_t slots, const Console& console) : slots_(slots), console_(console) {}

  bool has_room() const override { return running_.size() + unstarted_.size() < slots_; }

  void start(const Job& job) override {
    try {
      running_.emplace_back(job, console_);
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
    running_.remove_if([&](Worker& worker) { return !end && (end = worker.poll()); });
    return end;
  }

 private:
  size_t slots_;
  const Console& console_;
  std::list<Worker> running_;
  std::deque<JobEnd> unstarted_;
};

}  // namespace

std::unique_ptr<Crew> crew_of_processes(size_t slots, const Console& console) {
  return std::make_unique<LocalCrew<Process>>(slots, console);
}

std::unique_ptr<Crew> crew_of_threads(size_t slots, const Console& console) {
  return std::make_unique<LocalCrew<Thread>>(slots, console);
}

void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

}  // namespace gmfg::core
