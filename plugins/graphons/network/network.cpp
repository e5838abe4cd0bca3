// The step graphon of a network in a file: w[i, j] = weight / n. A class of several nodes feels the mean
// of what its nodes feel.
#include <gmfg/gmfg.hpp>
#include <numeric>

#include "formats/formats.hpp"
#include "grouping.hpp"
#include "read_file.hpp"

using namespace readers;

template <size_t Lanes>
struct Vector {
  double lanes __attribute__((vector_size(sizeof(double) * Lanes)));
};

class Network : public Settings {
 public:
  static void describe(gmfg::Schema<Network>& s) {
    s.name("network");
    s.description("The step graphon of a network in a file.");
    s.parameter("file", &Network::file_,
                "An edge list, a matrix (CSV, .npy or .npz), Matrix Market, Pajek, GraphML, GEXF, GML or "
                "TNTP; may be gzipped");
    s.parameter("format", &Network::format, "The file's format")
        .one_of({"auto", "edge_list", "matrix", "npy", "npz", "matrix_market", "pajek", "graphml", "gexf",
                 "gml", "tntp"});
    s.parameter("columns", &Network::columns, "What each column of an edge list is")
        .one_of({"source", "target", "weight", "skip"});
    s.parameter("directed", &Network::directed,
                "Whether only the source feels an edge; false unless the format says so");
    s.parameter("normalize", &Network::normalize_,
                "Scale so that the greatest weight, the mean of W or each row of w is 1")
        .one_of({"none", "max", "mean", "row"});
    s.parameter("groups", &Network::groups_,
                "A table with a row for each node, whose groups become the classes");
    s.parameter("group_column", &Network::group_column,
                "The column of that table, by name or from 1; without one, an attribute of the nodes");
    s.parameter("self_loops", &Network::self_loops_, "What happens to an edge from a node to itself")
        .one_of({"drop", "keep"});
    s.parameter("header", &Network::header, "Whether an edge list has a header; detected if left out");
    s.parameter("skip_rows", &Network::skip_rows, "Lines to skip at the top of the file").at_least(0);
    s.parameter("delimiter", &Network::delimiter, "What separates the columns")
        .one_of({"auto", "space", "tab", "comma", "semicolon"});
    s.parameter("decimal", &Network::decimal, "The decimal sign; the other sign then groups thousands")
        .one_of({"auto", "point", "comma"});
    s.parameter("encoding", &Network::encoding, "A code page, such as windows-1250; Unicode is detected");
    s.parameter("weight", &Settings::weight,
                "The attribute or the named column that holds the weight, or none");
    s.parameter("missing_weight", &Network::missing_weight, "What an empty or missing weight counts as")
        .at_least(0);
    s.parameter("node_names", &Network::node_names,
                "The attribute that names and orders the nodes in GraphML, GEXF or GML, or id");
    s.parameter("bipartite", &Network::bipartite,
                "Whether the two columns of an edge list number their nodes separately; false unless a "
                "banner says so");
    s.parameter("comments", &Network::comments, "Whether # and % start comments; detected if left out");
    s.parameter("editor_labels", &Network::editor_labels,
                "Whether nodes go by their labels in the GraphML of yEd and Cytoscape; true if left out");
    s.groups(&Network::named_classes);
    s.multiplies_many_rows();
  }

  void setup(const gmfg::Host& host) {
    host_ = host;
    Settings own = *this;
    if (groups_) own.group_column.reset();
    read_file(host, "file", file_, own, [&](std::string bytes, Reading& reading) {
      read_network(std::move(bytes), reading);
      graph_ = settle(reading, self_loops_ == "keep", normalize_);
      if (!graph_.groups.empty()) grouping_ = group_by_names(graph_.groups, reading);
    });
    ids_.reserve(graph_.ids.size());
    for (const std::string& id : graph_.ids) ids_.push_back(id.c_str());
    if (groups_) {
      read_file(host, "groups", *groups_,
                {.comments = comments, .encoding = encoding, .group_column = group_column},
                [&](std::string bytes, Reading& reading) {
                  grouping_ = group_by_names(groups_in_table(graph_, std::move(bytes), reading), reading);
                });
    }
    if (grouping_.names.empty()) {
      grouping_.class_of.resize(ids_.size());
      std::iota(grouping_.class_of.begin(), grouping_.class_of.end(), 0);
    }
    average_over_classes();
  }

  gmfg::Nodes group(size_t classes) {
    const std::string asked = "labels.classes is " + std::to_string(classes) + ", but there are ";
    if (classes != 0 && classes != matrix_.size()) {
      if (!grouping_.names.empty())
        throw gmfg::BadInput("groups", asked + std::to_string(matrix_.size()) + " groups; leave it out");
      if (classes > ids_.size())
        throw gmfg::BadInput("file", asked + "only " + std::to_string(ids_.size()) + " nodes");
      host_.note("its " + std::to_string(ids_.size()) +
                 " nodes are grouped by degree, as labels.classes is " + std::to_string(classes));
      grouping_ = group_by_degree(graph_, classes);
      average_over_classes();
    }
    return {matrix_.size(), ids_, grouping_.class_of};
  }

  gmfg::LabelGroups named_classes() const {
    return grouping_.names.empty() ? gmfg::LabelGroups() : gmfg::LabelGroups{edges_, grouping_.names};
  }

  gmfg_links links() const {
    return {graph_.weights.starts.data(), graph_.weights.columns.data(), graph_.weights.values.data()};
  }

  double weight(double u, double v) const {
    return matrix_.at(class_at(u), class_at(v)) / width(class_at(v));
  }

  double integral(double u, double from, double to) const {
    double total = 0;
    for (size_t j = class_at(from); j <= class_at(to); ++j)
      total +=
          matrix_.at(class_at(u), j) * (std::min(to, edges_[j + 1]) - std::max(from, edges_[j])) / width(j);
    return total;
  }

  bool prepare(const gmfg::Partition& classes) const {
    return std::ranges::equal(edges_, std::span(classes.abi().edges, classes.classes() + 1));
  }

  void multiply(gmfg::Input in, gmfg::Output out) const {
    size_t first = multiply_rows<8>(in, out, 0);
    first = multiply_rows<4>(in, out, first);
    first = multiply_rows<2>(in, out, first);
    for (size_t d = 0; first + d < out.size(); ++d) {
      double total = 0;
      for (size_t entry = matrix_.starts[d]; entry < matrix_.starts[d + 1]; ++entry)
        total += matrix_.values[entry] * in[first + matrix_.columns[entry]];
      out[first + d] = total;
    }
  }

 private:
  // Takes this many rows at a time from `first` on, as SIMD lanes, and returns where it stopped.
  template <size_t Lanes>
  size_t multiply_rows(gmfg::Input in, gmfg::Output out, size_t first) const {
    const size_t classes = matrix_.size();
    thread_local gmfg::Numbers room;
    for (; first + Lanes * classes <= in.size(); first += Lanes * classes) {
      room.resize(std::max(room.size(), Lanes * classes));
      double* lanes = room.data();
      for (size_t d = 0; d < classes; ++d) {
        for (size_t lane = 0; lane < Lanes; ++lane) lanes[d * Lanes + lane] = in[first + lane * classes + d];
      }
      for (size_t d = 0; d < classes; ++d) {
        Vector<Lanes> totals{}, felt;
        for (size_t entry = matrix_.starts[d]; entry < matrix_.starts[d + 1]; ++entry) {
          std::memcpy(&felt, lanes + matrix_.columns[entry] * Lanes, sizeof felt);
          totals.lanes += matrix_.values[entry] * felt.lanes;
        }
        for (size_t lane = 0; lane < Lanes; ++lane) out[first + lane * classes + d] = totals.lanes[lane];
      }
    }
    return first;
  }

  void average_over_classes() {
    const auto nodes = static_cast<double>(ids_.size());
    const std::vector<uint32_t>& class_of = grouping_.class_of;
    std::vector<double> sizes(std::ranges::max(class_of) + 1);
    for (const uint32_t label_class : class_of) ++sizes[label_class];
    edges_.assign(sizes.size() + 1, 0);
    std::partial_sum(sizes.begin(), sizes.end(), edges_.begin() + 1);
    for (double& edge : edges_) edge /= nodes;
    const Rows& rows = graph_.weights;
    std::vector<Edge> entries;
    entries.reserve(rows.values.size());
    for (size_t node = 0; node < rows.size(); ++node) {
      for (size_t entry = rows.starts[node]; entry < rows.starts[node + 1]; ++entry) {
        entries.push_back({class_of[node], class_of[rows.columns[entry]],
                           rows.values[entry] / nodes / sizes[class_of[node]]});
      }
    }
    matrix_ = Rows(sizes.size(), entries);
  }

  size_t class_at(double u) const {
    return std::upper_bound(edges_.begin() + 1, edges_.end() - 1, u) - edges_.begin() - 1;
  }
  double width(size_t label_class) const { return edges_[label_class + 1] - edges_[label_class]; }

  gmfg::Host host_;
  gmfg::Path file_;
  std::optional<gmfg::Path> groups_;
  std::string normalize_ = "none", self_loops_ = "drop";

  Graph graph_;
  std::vector<const char*> ids_;
  Grouping grouping_;
  std::vector<double> edges_;
  Rows matrix_;  // w, between classes
};
GMFG_EXPORT(Network)
