// A contact matrix C with the sizes of its groups, as epidemiologists use it: w[i, j] = scale C[i, j], so
// W = scale C[i, j] / (the share of group j).
#include <numeric>

#include "../parts/block_model.hpp"
#include "contacts.hpp"
#include "read_file.hpp"

using namespace readers;

class ContactMatrix : public BlockModel {
 public:
  static void describe(gmfg::Schema<ContactMatrix>& s) {
    using Own = ContactMatrix;
    s.name("contact_matrix");
    s.description("Contacts between groups of given sizes, such as age groups, with one class for each.");
    s.parameter(
        "file", &Own::file_,
        "A matrix (CSV or .npy). Row i, column j: the contacts of one person in group i with group j");
    s.parameter("sizes_file", &Own::sizes_file_, "A table with rows `group people`, matched by name");
    s.parameter("sizes", &Own::sizes_, "Or the sizes as a list, in the order of the rows")
        .above(0)
        .at_most(1e15);
    s.parameter("scale", &Own::scale_, "Multiplies every entry").at_least(0);
    s.parameter("transpose", &Own::transpose_,
                "Whether the person who has the contacts is in the column; false if left out");
    s.parameter("size_column", &Own::size_column_, "The column of `sizes_file`, by name or from 1");
    s.parameter("missing_weight", &Own::missing_weight_, "What an empty or NA cell of the matrix counts as")
        .at_least(0);
    s.parameter("delimiter", &Own::delimiter_, "What separates the columns of the matrix")
        .one_of({"auto", "space", "tab", "comma", "semicolon"});
    s.parameter("decimal", &Own::decimal_,
                "The decimal sign in both files; the other sign then groups thousands")
        .one_of({"auto", "point", "comma"});
    s.parameter("encoding", &Own::encoding_, "A code page, such as windows-1250; Unicode is detected");
    s.groups(&Own::groups);
    s.adjoint_product(&Own::multiply_adjoint);
  }

  void setup(const gmfg::Host& host) {
    if (sizes_file_.has_value() == sizes_.has_value())
      throw gmfg::BadInput("sizes",
                           "it needs the people in each group, either in `sizes_file` or in `sizes`");
    if (size_column_ && !sizes_file_) throw gmfg::BadInput("size_column", "`size_column` needs `sizes_file`");
    const Settings shared{.decimal = decimal_, .encoding = encoding_};
    Settings matrix = shared;
    matrix.delimiter = delimiter_;
    matrix.missing_weight = missing_weight_;
    Contacts contacts;
    read_file(host, "file", file_, matrix, [&](std::string bytes, Reading& reading) {
      contacts = read_contacts(std::move(bytes), reading);
    });
    std::vector<double> sizes = sizes_.value_or(std::vector<double>());
    if (sizes_file_) {
      read_file(host, "sizes_file", *sizes_file_, shared, [&](std::string bytes, Reading& reading) {
        sizes = read_sizes(std::move(bytes), contacts, size_column_, reading);
      });
    }
    if (sizes.size() != contacts.rows.size()) {
      throw gmfg::BadInput("sizes", "`sizes` has " + std::to_string(sizes.size()) +
                                        " numbers, and the matrix has " +
                                        std::to_string(contacts.rows.size()) + " groups");
    }
    if (!transpose_) doubt_orientation(host, contacts, sizes);
    set_blocks(sizes, weights_of(contacts, sizes));
    names_ = std::move(contacts.names);
  }

  gmfg::LabelGroups groups() const { return {edges(), names_, true}; }

 private:
  // Contacts are mutual, so N_i C_ij is about N_j C_ji. Surveys are published either way round.
  void doubt_orientation(const gmfg::Host& host, const Contacts& contacts,
                         const std::vector<double>& sizes) const {
    constexpr double survey_noise = 0.05, clearly = 2;
    const double as_read = lack_of_reciprocity(contacts, sizes, false);
    if (as_read > survey_noise && as_read > clearly * lack_of_reciprocity(contacts, sizes, true)) {
      host.warn(host.name_of(file_) +
                ": with these sizes, contacts would be far more mutual if the matrix were transposed. "
                "If the person who has the contacts is in the column, set `transpose: true`; if not, "
                "`transpose: false`");
    }
  }

  Matrix weights_of(const Contacts& contacts, const std::vector<double>& sizes) const {
    const double people = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    Matrix weights = contacts.rows;
    for (size_t i = 0; i < sizes.size(); ++i) {
      for (size_t j = 0; j < sizes.size(); ++j) {
        weights[i][j] =
            scale_ * (transpose_ == true ? contacts.rows[j][i] : contacts.rows[i][j]) / (sizes[j] / people);
        if (!std::isfinite(weights[i][j]))
          throw gmfg::BadInput("scale",
                               "the contacts with the group " + shown(contacts.names[j]) + " overflow");
      }
    }
    return weights;
  }

  gmfg::Path file_;
  std::optional<gmfg::Path> sizes_file_;
  std::optional<std::vector<double>> sizes_;
  double scale_ = 1;
  std::optional<bool> transpose_;
  std::optional<std::string> size_column_, encoding_;
  std::optional<double> missing_weight_;
  std::string delimiter_ = "auto", decimal_ = "auto";

  std::vector<std::string> names_;
};
GMFG_EXPORT(ContactMatrix)
