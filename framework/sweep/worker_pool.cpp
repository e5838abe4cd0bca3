#include "sweep/worker_pool.hpp"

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

#include "config/inputs.hpp"
#include "run/session.hpp"
#include "support/child.hpp"
#include "support/files.hpp"
#include "yaml/yaml.hpp"

namespace gmfg::core {
namespace {

class Process {
 public:
  using Context = std::vector<std::string>;  // the words that start the program

  Process(const Job& job, Context line) : index_(job.index), request_(fs::path(job.folder) / ".cell.yaml") {
    fs::create_directories(job.folder);
    write_file(request_, job.configuration);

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
    if (Console::current().interrupted() && !told_) told_ = kill(id_, SIGTERM) == 0;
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

class Thread {
 public:
  using Context = Configuration;

  Thread(const Job& job, const Context& shared)
      : end_(std::async(std::launch::async, run, job, shared, Console::current().listener())) {}

  std::optional<JobEnd> poll() {
    if (end_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return {};
    return end_.get();
  }

 private:
  static JobEnd run(const Job& job, Configuration configuration, binding::Listener listener) try {
    listener.quiet = true;
    listener.tell = [](bool /*is_warning*/, const std::string& /*text*/) {
    };  // the sweep's table tells how it went
    const Console console(std::move(listener));
    configuration.root = parse_yaml(job.configuration, {"the cell", job.folder, false});
    attach_inputs(configuration.root, job.inputs);
    const ModelOptions model{.threads = job.threads, .apart = true};
    if (job.folder.empty()) return {job.index, "", solve(configuration, {.model = model})};
    solve(configuration, {job.folder, {}, model, job.force, !job.force});
    return {job.index, ""};
  } catch (const std::exception& fault) {
    return {job.index, fault.what()};
  }

  std::future<JobEnd> end_;
};

template <class Worker>
class LocalPool : public WorkerPool {
 public:
  LocalPool(size_t slots, typename Worker::Context context) : slots_(slots), context_(std::move(context)) {}

  bool has_room() const override { return running_.size() + unstarted_.size() < slots_; }

  void start(const Job& job) override {
    try {
      running_.emplace_back(job, context_);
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
  typename Worker::Context context_;
  std::list<Worker> running_;
  std::deque<JobEnd> unstarted_;
};

}  // namespace

std::unique_ptr<WorkerPool> pool_of_processes(size_t slots, const std::vector<std::string>& program) {
  return std::make_unique<LocalPool<Process>>(slots, program);
}

std::unique_ptr<WorkerPool> pool_of_threads(size_t slots, const Configuration& shared) {
  return std::make_unique<LocalPool<Thread>>(slots, shared);
}

void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

}  // namespace gmfg::core
