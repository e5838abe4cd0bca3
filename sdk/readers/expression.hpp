// A user's formula in a few variables, read by muParser.
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace readers {

class Expression {
 public:
  // Throws BadInput for the parameter `expression`.
  Expression(const std::string& text, const std::vector<std::string>& variables);
  ~Expression();

  bool uses(const std::string& variable) const;
  // The values are those of the variables, in order. Any thread may call it.
  double operator()(std::initializer_list<double> values) const;

 private:
  struct Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace readers
