#include "run/checkpoint.hpp"

#include <fmt/core.h>

namespace gmfg::core {
namespace {

constexpr std::string_view magic = "GMFGCKPT";
constexpr uint32_t format_version = 1;
constexpr const char* newest_name = "checkpoint";
constexpr const char* previous_name = "checkpoint.previous";

template <class Transfer>
gmfg_archive archive_of(Transfer& transfer, bool restoring) {
  return {sizeof(gmfg_archive), &transfer,
          [](void* context, void* bytes, size_t count, gmfg_error* error) {
            return guarded(error, [&] { (*static_cast<Transfer*>(context))(bytes, count); });
          },
          restoring ? 1U : 0U};
}

}  // namespace

void write_checkpoint(const Json& identity, Trainer& trainer, const Sink& write) {
  trainer.complete_history();
  const Progress& progress = trainer.progress();
  const FieldView policy = trainer.answer().policy, population = trainer.answer().population;
  Json facts({{"identity", identity},
              {"block_width", policy.layout().block_width},
              {"equal_classes", trainer.engine().classes().partition().equal()},
              {"stage", progress.stage},
              {"state_version", trainer.stage().needs().state_version},
              {"stage_iteration", progress.stage_iteration},
              {"iteration", progress.iteration},
              {"learner_finished", progress.learner_finished},
              {"warm", progress.warm},
              {"kept_population", progress.kept_population},
              {"reward_scale", progress.reward_scale},
              {"seconds", progress.seconds},
              {"samples", progress.usage.samples},
              {"backward_passes", progress.usage.backward_passes},
              {"forward_passes", progress.usage.forward_passes},
              {"history_rows", progress.history.size()}});
  const Field& points = trainer.answer().points;
  if (!points.empty()) facts["slots"] = policy.layout().actions;
  const std::string header = json_text(facts);
  auto put = [&](const void* bytes, size_t count) { write({static_cast<const char*>(bytes), count}); };
  const uint64_t header_size = header.size();
  put(magic.data(), magic.size());
  put(&format_version, sizeof format_version);
  put(&header_size, sizeof header_size);
  put(header.data(), header.size());
  put(progress.history.data(), progress.history.size() * sizeof(HistoryRow));
  put(policy.data(), policy.size() * sizeof(double));
  put(population.data(), population.size() * sizeof(double));
  if (!points.empty()) put(points.data(), points.size() * sizeof(double));
  trainer.transfer_learner(archive_of(put, false));
}

void write_with_checksum(const Content& content, const Sink& write) {
  uint32_t sum = 0;
  content([&](std::string_view piece) {
    sum = checksum(piece.data(), piece.size(), sum);
    write(piece);
  });
  write({reinterpret_cast<const char*>(&sum), sizeof sum});
}

void save_checkpoint(const fs::path& folder, const Content& content) {
  PendingFile file(folder / newest_name);
  write_with_checksum(content, [&](std::string_view piece) { file.write(piece); });
  file.finish();
  std::error_code none_yet;
  fs::rename(folder / newest_name, folder / previous_name, none_yet);
  file.commit();
}

std::unique_ptr<Checkpoint> Checkpoint::open(const fs::path& folder) {
  const bool has_previous = fs::exists(folder / previous_name), has_newest = fs::exists(folder / newest_name);
  if (!has_newest && !has_previous) return nullptr;
  const fs::path path = folder / (has_newest ? newest_name : previous_name);
  auto file = std::make_unique<MappedFile>(path);
  try {
    auto checkpoint = std::make_unique<Checkpoint>(file->bytes(), path.string());
    checkpoint->file_ = std::move(file);
    return checkpoint;
  } catch (const BadInput& fault) {
    throw BadInput(fault.what() +
                   (has_newest && has_previous
                        ? ". Remove that file to resume from checkpoint.previous, the one before it"
                        : ". Nothing was changed; " + option_text("force") + " starts again"));
  }
}

Checkpoint::Checkpoint(std::string_view bytes, std::string name) : name_(std::move(name)) {
  if (!bytes.starts_with(magic)) damaged("it does not start like a checkpoint");
  std::string_view rest = bytes.substr(magic.size());
  uint32_t version = 0, sum = 0;
  uint64_t header_size = 0;
  take(rest, &version, sizeof version);
  if (version != format_version)
    throw BadInput(fmt::format("{} has format version {}, and this gmfg reads version {}", name_, version,
                               format_version));
  take(rest, &header_size, sizeof header_size);
  if (rest.size() < sizeof sum || header_size > rest.size() - sizeof sum) damaged("it is cut short");
  rest.remove_suffix(sizeof sum);
  std::memcpy(&sum, rest.data() + rest.size(), sizeof sum);
  if (sum != checksum(bytes.data(), bytes.size() - sizeof sum)) damaged("its checksum is wrong");

  const Json header = parse_json(rest.substr(0, header_size), name_);
  state_ = rest.substr(header_size);
  try {
    read_header(header, state_);
  } catch (const Json::exception& fault) {
    damaged(fault.what());
  }
}

void Checkpoint::read_header(const Json& header, std::string_view& rest) {
  const auto count = [&](const char* key) {
    if (!header.at(key).is_number_unsigned() || header.at(key).get<uint64_t>() > uint64_t{1} << 62U)
      damaged(std::string(key) + " is no count");
    return header.at(key).get<int64_t>();
  };
  identity_ = header.at("identity");
  inherited_.block_width = count("block_width");
  inherited_.equal_classes = header.value("equal_classes", true);
  state_version_ = header.value("state_version", 0U);
  slots_ = header.contains("slots") ? count("slots") : 0;
  progress_.stage = count("stage");
  progress_.stage_iteration = count("stage_iteration");
  progress_.iteration = count("iteration");
  progress_.learner_finished = header.at("learner_finished");
  progress_.warm = header.at("warm");
  progress_.kept_population = header.value("kept_population", true);
  progress_.reward_scale = header.at("reward_scale");
  progress_.seconds = header.at("seconds");
  progress_.usage = {count("samples"), count("backward_passes"), count("forward_passes")};
  const auto rows = static_cast<size_t>(count("history_rows"));
  if (!identity_.is_object() || inherited_.block_width == 0 || rows == 0 ||
      rows > rest.size() / sizeof(HistoryRow))
    damaged("its header is impossible");
  progress_.history.resize(rows);
  take(rest, progress_.history.data(), rows * sizeof(HistoryRow));
}

bool Checkpoint::restore(Trainer& trainer) const {
  std::string_view rest = state_;
  auto get = [&](void* bytes, size_t count) { take(rest, bytes, count); };
  auto& [policy, population, points] = trainer.iterate().overwrite();
  const Layout levels = trainer.engine().sizes().policy();
  const size_t dimensions = trainer.engine().problem().game().dimensions();
  if (slots_ > 0 && (dimensions == 0 || with_actions(levels, 1).bytes() * static_cast<double>(slots_) >
                                            static_cast<double>(rest.size())))
    damaged("its header is impossible");
  if (dimensions > 0) {
    policy = Field(slots_ > 0 ? with_actions(levels, slots_) : levels);
    points = Field(with_actions(levels, slots_ * dimensions));
  }
  get(policy.data(), policy.size() * sizeof(double));
  get(population.data(), population.size() * sizeof(double));
  if (!points.empty()) get(points.data(), points.size() * sizeof(double));
  if (!kernels().all_finite(points.data(), points.size())) damaged("an action is not finite");
  const auto probability = [](double number) {
    return number >= -negative_slack && number <= 1 + probability_slack;
  };
  if (!std::ranges::all_of(policy, probability) || !std::ranges::all_of(population, probability))
    damaged("its arrays are no probabilities");
  if (!trainer.resume(progress_, state_version_, archive_of(get, true))) return false;
  if (!rest.empty())
    damaged(
        "it holds more than the learner reads, as happens if its state() lists an array that grows, and not "
        "its size");
  return true;
}

void Checkpoint::take(std::string_view& rest, void* out, size_t count) const {
  if (count > rest.size()) damaged("it is cut short");
  rest.copy(static_cast<char*>(out), count);
  rest.remove_prefix(count);
}

void Checkpoint::damaged(const std::string& cause) const { throw BadInput(name_ + " is damaged: " + cause); }

}  // namespace gmfg::core
