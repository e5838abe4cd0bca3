// What the samples have shown. The steps of one pair are summed within each *context*: a time, a class and a
// *probe*, which is one neighbourhood that was sampled in. Contexts that the game's declarations say it
// cannot tell apart are one.
#pragma once

#include <deque>
#include <gmfg/gmfg.hpp>
#include <numeric>

// For a vector whose size the reader of a checkpoint does not know.
template <class Items>
void archive_size(gmfg::Archive& archive, Items& items) {
  size_t size = items.size();
  archive(size);
  items.resize(size);
}
template <class... Vectors>
void archive_vectors(gmfg::Archive& archive, Vectors&... vectors) {
  ((archive_size(archive, vectors), archive(vectors)), ...);
}

// One of the three things to estimate: rewards, transitions or terminal rewards.
struct Subject {
  bool is_law = false;  // of the next state
  uint32_t ignores = 0;
  size_t pairs = 0;
  int first_time = 0, times = 1;

  bool reads(uint32_t flags) const { return (ignores & flags) != flags; }
  bool by_time() const { return reads(GMFG_IGNORES_TIME | GMFG_IGNORES_NEIGHBOURHOOD); }
  bool by_class() const { return reads(GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD); }
};

// The steps of one pair in one context; for a law, those that reached one state.
struct Record {
  int32_t probe = 0, time = 0, label_class = 0, outcome = 0;
  double count = 0, mean = 0;
  double scatter = 0;  // the sum of squares about the mean

  auto context() const { return std::tuple(probe, time, label_class); }
  auto key() const { return std::tuple(probe, time, label_class, outcome); }
  // As Chan, Golub and LeVeque combine variances.
  void absorb(double more, double their_mean, double their_scatter) {
    const double difference = their_mean - mean, share = more / (count + more);
    scatter += their_scatter + difference * difference * count * share;
    mean += difference * share;
    count += more;
  }
};

// The sums of one block in one probe, while it is being sampled.
class alignas(64) Tally {
 public:
  void begin(const Subject& subject, const gmfg::Block& block) {
    subject_ = subject;
    block_ = block;
    times_ = subject.by_time() ? subject.times : 1;
    lanes_ = subject.by_class() ? block.width : 1;
    firsts_.assign(subject.pairs * times_ * lanes_, none);
    links_.clear();
  }

  void add(size_t pair, int time, size_t lane, int32_t outcome, double value) {
    const int own_time = times_ > 1 ? time : subject_.first_time;
    const size_t own_lane = lanes_ > 1 ? lane : 0;
    uint32_t& first = firsts_[(pair * times_ + (own_time - subject_.first_time)) * lanes_ + own_lane];
    uint32_t at = first;
    while (at != none && links_[at].record.outcome != outcome) at = links_[at].next;
    if (at == none) {
      const auto label_class = static_cast<int32_t>(subject_.by_class() ? block_.first + own_lane : 0);
      at = static_cast<uint32_t>(links_.size());
      links_.push_back({{0, own_time, label_class, outcome}, std::exchange(first, at)});
    }
    Record& record = links_[at].record;
    subject_.is_law ? void(++record.count) : record.absorb(1, value, 0);
  }

  void append(size_t pair, std::vector<Record>& records) const {
    for (size_t cell = pair * times_ * lanes_; cell < (pair + 1) * times_ * lanes_; ++cell) {
      for (uint32_t at = firsts_[cell]; at != none; at = links_[at].next)
        records.push_back(links_[at].record);
    }
  }

 private:
  static constexpr uint32_t none = UINT32_MAX;
  struct Link {
    Record record;
    uint32_t next;  // with another outcome, in the same context
  };

  Subject subject_;
  gmfg::Block block_{};
  size_t times_ = 1, lanes_ = 1;
  std::vector<uint32_t> firsts_;
  std::vector<Link> links_;
};

// The records of one subject, for each pair in the order of their keys.
class Records {
 public:
  Subject subject;
  std::vector<Tally> tallies;  // for each block

  void start(const Subject& of, const gmfg::Sizes& sizes) {
    subject = of;
    tallies.resize(sizes.blocks());
    records_.assign(subject.pairs, {});
  }
  void state(gmfg::Archive& archive) {
    for (auto& records : records_) archive_vectors(archive, records);
  }

  std::span<const Record> of(size_t pair) const { return records_[pair]; }
  double samples(size_t pair) const {
    double sum = 0;
    for (const Record& record : records_[pair]) sum += record.count;
    return sum;
  }
  size_t bytes() const {
    size_t count = 0;
    for (const auto& records : records_) count += records.size();
    return count * sizeof(Record);
  }

  void take_tallies(const gmfg::Run& run, int32_t probe) {
    const bool apart = subject.reads(GMFG_IGNORES_NEIGHBOURHOOD);
    const double cost = 20.0 * subject.times * static_cast<double>(run.sizes().classes);
    run.parallel_for(subject.pairs, cost, [&](size_t /*worker*/, size_t pair) {
      std::vector<Record>& records = records_[pair];
      const size_t first = apart ? records.size() : 0;
      for (const Tally& tally : tallies) tally.append(pair, records);
      const std::span<Record> fresh = std::span(records).subspan(first);
      for (Record& record : fresh) record.probe = apart ? probe : 0;
      std::ranges::stable_sort(fresh, {}, &Record::key);
      size_t end = first;
      for (const Record& record : fresh) {
        if (end > first && records[end - 1].key() == record.key()) {
          records[end - 1].absorb(record.count, record.mean, record.scatter);
        } else {
          records[end++] = record;
        }
      }
      records.resize(end);
      records.shrink_to_fit();
    });
  }

  void forget(int32_t oldest_probe) {
    if (!subject.reads(GMFG_IGNORES_NEIGHBOURHOOD)) return;
    for (auto& records : records_)
      records.erase(records.begin(), std::ranges::upper_bound(records, oldest_probe, {}, &Record::probe));
  }

 private:
  std::vector<std::vector<Record>> records_;
};

// The neighbourhoods of the probes that are remembered, each as [time][class][feature].
class Probes {
 public:
  void start(const gmfg::Sizes& sizes) {
    sizes_ = sizes;
    first_ = 0;
    probes_.clear();
  }
  void state(gmfg::Archive& archive) {
    archive(first_);
    archive_size(archive, probes_);
    for (gmfg::Numbers& probe : probes_) archive_vectors(archive, probe);
  }

  int32_t count() const { return static_cast<int32_t>(probes_.size()); }
  int32_t add(gmfg::Input neighbourhood) {
    gmfg::Numbers& probe = probes_.emplace_back(neighbourhood.size());
    const size_t features = sizes_.features, classes = sizes_.classes;
    for (size_t row = 0; row * classes < probe.size(); ++row) {
      for (size_t d = 0; d < classes; ++d)
        probe[(row / features * classes + d) * features + row % features] = neighbourhood[row * classes + d];
    }
    return first_ + count() - 1;
  }
  int32_t forget_oldest() {
    probes_.pop_front();
    return first_++;
  }

  const double* features(const Record& record) const {
    return &probes_[record.probe - first_]
                   [(record.time * sizes_.classes + record.label_class) * sizes_.features];
  }

  // Gives each probe a remoteness, (d + move)^2 scaled to a mean of 1, by which an inexact fit distrusts it.
  // d is its distance from the `present` probe. The next answer lies further off by about the last move,
  // which is the distance from `previous` to `present`.
  void aim(int32_t present, int32_t previous, double least) {
    remoteness_.assign(probes_.size(), 0);
    const gmfg::Numbers& centre = probes_[present - first_];
    for (size_t probe = 0; probe < probes_.size(); ++probe) {
      for (size_t i = 0; i < centre.size(); ++i)
        remoteness_[probe] += std::abs(probes_[probe][i] - centre[i]);
    }
    const double move = remoteness_[std::max(previous - first_, 0)];
    double mean = 0;
    for (double& distance : remoteness_) mean += (distance = (distance + move) * (distance + move)) / count();
    for (double& square : remoteness_) square = mean > 0 ? square / mean + least : 1;
    least_remoteness_ = remoteness_[present - first_];
  }
  double least_remoteness() const { return least_remoteness_; }
  double remoteness(const Record& record) const { return remoteness_[record.probe - first_]; }

 private:
  gmfg::Sizes sizes_{};
  int32_t first_ = 0;
  std::deque<gmfg::Numbers> probes_;
  std::vector<double> remoteness_;
  double least_remoteness_ = 1;
};
