#include "expression.hpp"

#include <muParser.h>

#include <algorithm>
#include <gmfg/error.hpp>
#include <mutex>
#include <numbers>

#include "comparisons.hpp"

namespace readers {

struct Expression::Parser : mu::Parser {
  std::vector<double> values;  // it reads its variables from these fixed places
  std::mutex mutex;
};

Expression::Expression(const std::string& text, const std::vector<std::string>& variables)
    : parser_(std::make_unique<Parser>()) {
  try {
    parser_->EnableOptimizer(text.find_first_of("&|") == std::string::npos);  // it folds 0.5 && 1 to 0
    parser_->values.assign(variables.size(), 0.5);
    for (size_t i = 0; i < variables.size(); ++i) parser_->DefineVar(variables[i], &parser_->values[i]);
    parser_->DefineConst("pi", std::numbers::pi);
    parser_->SetExpr(without_chains(text));
    parser_->Eval();
  } catch (const mu::ParserError& fault) {
    std::string known = variables.size() > 1 ? "the variables are " : "the variable is ";
    for (size_t i = 0; i < variables.size(); ++i)
      known += (i == 0 ? "" : i + 1 < variables.size() ? ", " : " and ") + variables[i];
    throw gmfg::BadInput("expression", fault.GetMsg() + " (" + known + ", and a power is u^2)");
  }
  if (parser_->GetNumResults() != 1)
    throw gmfg::BadInput("expression", "a comma splits it in two; write decimals with a point, as in 0.5");
}

Expression::~Expression() = default;

bool Expression::uses(const std::string& variable) const { return parser_->GetUsedVar().contains(variable); }

double Expression::operator()(std::initializer_list<double> values) const {
  const std::lock_guard lock(parser_->mutex);
  std::ranges::copy(values, parser_->values.begin());
  return parser_->Eval();
}

}  // namespace readers
