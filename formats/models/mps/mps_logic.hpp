#pragma once

#include "formats/models/model_collector.hpp"
#include "formats/models/words.hpp"

namespace kiln {

// Reads the lines of an MPS file's logical constraints. What is wrong with a line is returned, and such a
// line has changed nothing.
class MpsLogicReader {
 public:
  using Fault = std::optional<std::string>;

  MpsLogicReader(TextInput& input, ModelCollector& collector) : input_(input), collector_(collector) {}

  // "IF", a row, a column and its value. The row has been looked up.
  Fault read_indicator(const Words& words, std::optional<std::uint32_t> row);
  // A set begins with its type, and perhaps "SOS", a name and a priority. Each member has a column and a
  // weight, perhaps after the set's name.
  Fault read_line_of_set(Words words);
  // A function and perhaps a name. Then the result and each argument have a line of their own.
  Fault read_line_of_general_constraint(const Words& words);

 private:
  TextInput& input_;
  ModelCollector& collector_;
  SpecialOrderedSet* set_ = nullptr;
  std::string name_of_set_;
  GeneralConstraint* general_ = nullptr;
};

}  // namespace kiln
