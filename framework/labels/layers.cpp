#include "labels/layers.hpp"

#include <fmt/core.h>

#include <map>
#include <unordered_map>
#include <utility>

#include "loading/label_groups.hpp"
#include "support/by_time.hpp"
#include "support/cancellation.hpp"
#include "support/words.hpp"

namespace gmfg::core {
namespace {

LabelGroups groups_of(const Layer& layer) {
  return layer.instance().blamed([&] { return layer.instance().graphon().groups(); });
}

bool same_edges(const LabelGroups& first, const LabelGroups& second) {
  return std::ranges::equal(first.edges, second.edges,
                            [](double a, double b) { return std::abs(a - b) <= edge_slack; });
}

LabelGroups populations_of(const Plugin& game) {
  return {equal_division(game.populations.size()).edges, game.populations};
}

// As many groups as there are populations are meant to be them, but the game tells those by equal parts of
// the labels.
void require_fit(const LabelGroups& groups, const LabelGroups& populations, const Plugin& game,
                 const Node& place) {
  if (populations.count() < 2 || groups.count() != populations.count()) return;
  const bool reordered =
      groups.names != populations.names && std::ranges::is_permutation(groups.names, populations.names);
  if (same_edges(groups, populations) && !reordered) return;
  place.fail(
      fmt::format("its groups must be the populations of {}, which are equally large and come in the order "
                  "{}. To give one more influence, raise its weights",
                  game.title(), join(populations.names, ", ")));
}

}  // namespace

void Layer::match(const Nodes& common, const std::string& their_place, Console& console) {
  instance_.blamed([&] {
    const Nodes nodes = instance_.graphon().own().group(0);
    if (std::ranges::equal(nodes.ids, common.ids, std::equal_to<std::string_view>()) &&
        std::ranges::equal(nodes.class_of, common.class_of))
      return;
    std::unordered_map<std::string_view, uint32_t> places;
    for (const char* id : common.ids) places.emplace(id, places.size());
    for (const char* id : nodes.ids) {
      const auto found = places.find(id);
      if (found == places.end()) {
        throw BadInput(
            fmt::format("its node {} is not in the network of `{}`, whose nodes are the agents; list it "
                        "there, with weight 0 if it has no link",
                        in_quotes(id), their_place));
      }
      common_nodes_.push_back(found->second);
    }
    if (nodes.ids.size() == common.ids.size()) return;
    console.warn(
        fmt::format("{0}: it has {1} of the {2} nodes, so its weights are divided by {1}, and those of `{3}` "
                    "by {2}. Unless it is normalised, list the others with weight 0",
                    instance_.entry().where(), nodes.ids.size(), common.ids.size(), their_place));
  });
}

// The weights are divided by the network's own number of nodes, so it feels the same as it would alone.
SparseMatrix Layer::feelings(Time time, size_t nodes) const {
  const gmfg_links links = instance_.blamed([&] { return own().links(time); });
  const size_t count = common_nodes_.empty() ? nodes : common_nodes_.size();
  const auto common = [&](size_t node) { return common_nodes_.empty() ? node : common_nodes_[node]; };
  std::vector<std::optional<size_t>> own_node(nodes);
  for (size_t node = 0; node < count; ++node) own_node[common(node)] = node;
  SparseMatrix rows;
  for (const auto& node : own_node) {
    for (size_t entry = node ? links.starts[*node] : 0; node && entry < links.starts[*node + 1]; ++entry) {
      if (links.neighbours[entry] >= count)
        throw std::runtime_error(instance_.plugin().title() + ": a link leads to a node that does not exist");
      rows.add(common(links.neighbours[entry]), links.weights[entry] / static_cast<double>(count));
    }
    rows.end_row();
  }
  return rows;
}

// A class feels the mean of what its nodes feel.
SparseMatrix Layer::class_matrix(Time time) const {
  const size_t nodes = common_->ids.size();
  const SparseMatrix felt = feelings(time, nodes);
  std::vector<std::map<uint32_t, double>> sums(partition_.classes());
  for (size_t node = 0; node < nodes; ++node) {
    Cancellation::poll();
    for (size_t entry = felt.starts[node]; entry < felt.starts[node + 1]; ++entry)
      sums[common_->class_of[node]][common_->class_of[felt.columns[entry]]] += felt.values[entry];
  }
  SparseMatrix matrix;
  for (size_t d = 0; d < sums.size(); ++d) {
    for (const auto& [other, sum] : sums[d])
      matrix.add(other, sum / std::round(partition_.width(d) * static_cast<double>(nodes)));
    matrix.end_row();
  }
  return matrix;
}

void Layer::prepare(const Partition& partition, const Nodes* common) {
  partition_ = partition;
  common_ = common;
  may_use_links_ = !varies_in_time() && is_network() && common->ids.size() == partition.classes() &&
                   std::ranges::is_sorted(common->class_of);
  if (common_nodes_.empty()) return instance_.blamed([&] { instance_.graphon().prepare(partition); });
  matrices_.clear();
  for (int time = 0; time <= (varies_in_time() ? partition.horizon() : 0); ++time)
    matrices_.push_back(class_matrix({time}));
}

void Layer::multiply(Input in, Output out, Time time) const {
  if (matrices_.empty()) return instance_.blamed([&] { instance_.graphon().multiply(in, out, time); });
  at_time(matrices_, time).multiply(in, out);
}

// A network's links give it, unless a trial shows that the plugin's product is another.
void Layer::multiply_adjoint(Input in, Output out, Time time) {
  if (!is_network()) return instance_.blamed([&] { instance_.graphon().multiply_adjoint(in, out, time); });
  std::unique_lock lock(mutex_);
  Product& adjoint = adjoints_[varies_in_time() ? time.value : 0];
  if (!adjoint) {
    const Product product = [this, time](Input from, Output to) { multiply(from, to, time); };
    Product found =
        are_adjoint(product, product, partition_) ? product : adjoint_of(class_matrix(time), partition_);
    adjoint = are_adjoint(product, found, partition_) ? std::move(found) : adjoint_of(product, partition_);
  }
  lock.unlock();
  adjoint(in, out);
}

// With more rows, a network's own product wins, for it takes them as SIMD lanes.
bool Layer::prepare_blocks(size_t rows) {
  constexpr size_t most_rows_for_links = 3;
  if (instance_.graphon().dense()) return true;
  if (rows > most_rows_for_links) return false;
  const std::lock_guard lock(mutex_);
  if (may_use_links_) take_links();
  may_use_links_ = false;
  return links_.has_value();
}

// Unless a trial shows that the plugin's product is another.
void Layer::take_links() {
  constexpr double rounding = 1e-12;
  const size_t classes = partition_.classes();
  Numbers in(classes), theirs(classes), ours(classes);
  std::ranges::generate(in, [random = Random(1)]() mutable { return random.uniform(); });
  multiply(in, theirs, {0});
  links_.emplace(feelings({0}, classes));
  links_->multiply({0, 0, classes}, in.data(), ours.data());
  if (!std::ranges::equal(ours, theirs, [](double a, double b) { return std::abs(a - b) <= rounding * b; }))
    links_.reset();
}

void Layer::multiply(const Block& block, Input in, Output out, Time time) const {
  if (!links_) return instance_.graphon().multiply_dense(block.first, block.width, in, out, time);
  for (size_t first = 0; first < in.size(); first += partition_.classes())
    links_->multiply(block, &in[first], &out[first]);
}

size_t Layer::class_at(double label) const {
  const double* edges = partition_.abi().edges;
  return static_cast<size_t>(std::upper_bound(edges + 1, edges + partition_.classes(), label) - edges - 1);
}

void Layer::weights(double u, Input v, Output out, Time time) const {
  if (matrices_.empty()) return instance_.blamed([&] { instance_.graphon().weights(u, v, out, time); });
  const SparseMatrix& matrix = at_time(matrices_, time);
  const size_t d = class_at(u);
  const auto row =
      std::span(matrix.columns).subspan(matrix.starts[d], matrix.starts[d + 1] - matrix.starts[d]);
  for (size_t i = 0; i < v.size(); ++i) {
    const auto other = static_cast<int32_t>(class_at(v[i]));
    const auto found = std::ranges::lower_bound(row, other);
    out[i] = found != row.end() && *found == other
                 ? matrix.values[matrix.starts[d] + (found - row.begin())] / partition_.width(other)
                 : 0;
  }
}

double Layer::cost_of_class() const {
  return instance_.graphon().dense() ? 0.2 * static_cast<double>(partition_.classes()) : is_network() ? 6 : 2;
}

Layers::Layers(const Experiment& experiment, const Plugin& game, Console& console) {
  layers_.push_back(std::make_unique<Layer>(experiment.graphon, *experiment.registry));
  for (const Node& entry : experiment.layers.items)
    layers_.push_back(std::make_unique<Layer>(entry, *experiment.registry));
  const auto leader = std::ranges::find_if(layers_, &Layer::is_network);
  if (leader == layers_.end()) {
    join_groups(experiment, game);
    return;
  }
  follow_network(experiment, **leader, console);
  if (game.populations.size() > 1 && !same_edges(groups_, populations_of(game))) {
    console.warn(
        fmt::format("{} has {} populations of equal size, but the network has no such groups. So its "
                    "classes, in the order of classes.csv, are cut into {} parts",
                    game.title(), game.populations.size(), game.populations.size()));
  }
}

void Layers::prepare(const Partition& classes) {
  const std::lock_guard lock(mutex_);
  if (prepared_) return;
  gmfg_partition own = classes.abi();
  edges_.assign(own.edges, own.edges + own.classes + 1);
  labels_.assign(own.labels, own.labels + own.classes);
  own.edges = edges_.data();
  own.labels = labels_.data();
  for (const auto& layer : layers_) layer->prepare(Partition(own), nodes());
  prepared_ = true;
}

// Nodes have no label of their own, so other named groups can only be the network's.
void Layers::follow_network(const Experiment& experiment, const Layer& leader, Console& console) {
  const std::string& place = leader.instance().entry().path;
  leader.instance().blamed([&] {
    nodes_ = leader.instance().graphon().own().group(experiment.classes.value_or(0));
    if (nodes_->classes == 0) throw std::runtime_error("it has no class");
  });
  groups_ = groups_of(leader);
  for (const auto& layer : layers_) {
    if (layer.get() == &leader) continue;
    if (layer->is_network()) layer->match(*nodes_, place, console);
    const LabelGroups own = groups_of(*layer);
    if (own.names.empty() || (own.names == groups_.names && same_edges(own, groups_))) continue;
    const Node& entry = layer->instance().entry();
    if (!layer->is_network())
      entry.fail("its groups must be those of the network of `" + place +
                 "`, with the same names, order and sizes");
    console.warn(entry.where() + ": its groups do not count, for the classes are those of `" + place + "`");
  }
}

// A game's populations are one class each only on its own graphon, for another may need more.
void Layers::join_groups(const Experiment& experiment, const Plugin& game) {
  std::vector<LabelGroups> parts;
  parts.reserve(layers_.size() + 1);
  for (const auto& layer : layers_) parts.push_back(groups_of(*layer));
  if (!game.populations.empty()) {
    LabelGroups own = populations_of(game);
    own.are_classes = experiment.graphon.defaulted;
    for (size_t index = 0; index < parts.size(); ++index)
      require_fit(parts[index], own, game, layers_[index]->instance().entry());
    const bool named =
        std::ranges::any_of(parts, [](const LabelGroups& part) { return !part.names.empty(); });
    if (named || (own.count() == 1 && (!own.are_classes || experiment.classes.value_or(1) > 1)))
      own.names.clear();
    parts.push_back(std::move(own));
  }
  try {
    groups_ = parts.size() == 1 ? parts[0] : common_groups(std::move(parts), false);
  } catch (const BadInput& fault) {
    experiment.layers.fail(fault.what());
  }
}

}  // namespace gmfg::core
