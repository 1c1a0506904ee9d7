#include "tools/frobenius/semigroup/ampl_data.hpp"

#include <map>

namespace kiln {
namespace {

constexpr std::string_view kPunctuation = " \t\r\f\x1a,[]:=*";
constexpr std::size_t kPreviewBytes = 1 << 14;

class AmplReader {
 public:
  AmplReader(TextInput& input, Warnings& warnings) : input_(input), warnings_(warnings) {}

  void take_line(std::string_view line) {
    while (!line.empty() && !has_ended_) {
      if (is_in_comment_) {
        const std::size_t end = line.find("*/");
        is_in_comment_ = end == std::string_view::npos;
        line.remove_prefix(is_in_comment_ ? line.size() : end + 2);
      } else if (line.starts_with("/*")) {
        is_in_comment_ = true;
        line.remove_prefix(2);
      } else if (line[0] == '#') {
        return;
      } else {
        line.remove_prefix(take_token(line));
      }
    }
  }

  GeneratorFile finish() {
    if (!words_.empty() && words_[0] != "end") input_.fail("the last statement has no semicolon");
    if (generators_.empty()) input_.fail_file("the AMPL data has no parameter a, which holds the generators");
    if (count_ && *count_ != generators_.size())
      input_.fail_file(fmt::format("n is {}, but a has {} values", *count_, generators_.size()));
    for (auto& [index, generator] : generators_) {
      if (index != file_.generators.size() + 1)
        input_.fail_file(fmt::format("a has no value for the index {}", file_.generators.size() + 1));
      file_.generators.push_back(std::move(generator));
    }
    return std::move(file_);
  }

 private:
  // Returns its length.
  std::size_t take_token(std::string_view text) {
    if (text[0] == ';') take_statement();
    std::size_t length = 0;
    while (length < text.size() && kPunctuation.find(text[length]) == std::string_view::npos &&
           text[length] != ';' && text[length] != '#' && !text.substr(length).starts_with("/*"))
      ++length;
    if (length > 0) words_.emplace_back(text.substr(0, length));
    if (words_.size() > 2 * kMostGenerators + 3)
      input_.fail(fmt::format("more generators than the limit of {}", kMostGenerators));
    return std::max<std::size_t>(length, 1);
  }

  void take_statement() {
    const std::vector<std::string> words = std::exchange(words_, {});
    has_ended_ = !words.empty() && words[0] == "end";
    if (words.empty() || has_ended_ || words == std::vector<std::string>{"data"} || words[0] == "set") return;
    if ((words[0] != "param" && words[0] != "let") || words.size() < 3)
      input_.fail(fmt::format("the statement {} gives no values; is this the data file?", quote(words[0])));
    // A table may name its index set first, as in "param: N: a :=".
    const std::span rest = std::span(words).subspan(words[2] == "a" ? 2 : 1);
    const std::string& name = rest[0];
    if (name == "a") {
      take_generators(rest.subspan(1));
    } else if (name == "n" || name == "s" || name == "i") {
      std::optional<BigInt>& target = name == "n" ? count_ : name == "s" ? file_.modulus : file_.residue;
      if (rest.size() != 2 || target) input_.fail(fmt::format("the parameter {} needs one value", name));
      target = number(rest[1], "the parameter " + name);
    } else {
      warnings_.add("parameters other than n, a, s and i are skipped", input_.place());
    }
  }

  void take_generators(std::span<const std::string> words) {
    if (words.size() % 2 != 0) input_.fail("the parameter a needs an index before each generator");
    for (std::size_t k = 0; k < words.size(); k += 2) {
      if (!generators_.emplace(number(words[k], "the index"), number(words[k + 1], "the generator")).second)
        input_.fail(fmt::format("the index {} of a comes twice", quote(words[k])));
    }
  }

  [[nodiscard]] BigInt number(const std::string& word, const std::string& what) const {
    try {
      return parse_natural_number(word, what);
    } catch (const InputError& error) {
      input_.fail(error.what());
    }
  }

  TextInput& input_;
  Warnings& warnings_;
  std::vector<std::string> words_;  // Of the statement so far.
  bool is_in_comment_ = false;
  bool has_ended_ = false;
  std::optional<BigInt> count_;
  std::map<BigInt, BigInt> generators_;
  GeneratorFile file_;
};

}  // namespace

bool is_ampl_data(TextInput& input) {
  for (std::string_view text = input.look_ahead(kPreviewBytes); !text.empty();) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view code = line.substr(0, line.find('#'));
    // The word alone could be the title of a column.
    if (code.find("param") != std::string_view::npos &&
        (code.find(":=") != std::string_view::npos ||
         code.find_first_of("0123456789") != std::string_view::npos))
      return true;
  }
  return false;
}

GeneratorFile read_ampl_data(TextInput& input, Warnings& warnings) {
  AmplReader reader(input, warnings);
  for (std::string_view line; input.next_line(line);) reader.take_line(with_plain_blanks(line));
  return reader.finish();
}

}  // namespace kiln
