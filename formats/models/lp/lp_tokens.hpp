#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "formats/models/lp/lp_spelling.hpp"
#include "formats/text_input.hpp"

namespace kiln {

struct LpToken {
  enum class Kind : std::uint8_t {
    name,
    number,  // Without a sign.
    plus,
    minus,
    at_most,
    at_least,
    equals,
    colon,
    comma,
    times,
    power,
    divide,
    open_bracket,
    close_bracket,
    arrow,
    end_of_line,  // Only when looking ahead.
    end_of_file,
  };

  Kind kind = Kind::end_of_file;
  std::string_view text{};

  [[nodiscard]] bool is_sign() const { return kind == Kind::plus || kind == Kind::minus; }
  [[nodiscard]] bool is_relation() const { return kind >= Kind::at_most && kind <= Kind::equals; }
};

// The tokens of an LP file. The text of a token is valid until `current` is called after it has been skipped.
class LpTokens {
 public:
  // `on_comment` sees the text of each comment, after its backslash. `is_list_heading` says whether a word
  // begins a list of integers.
  LpTokens(TextInput& input, std::function<void(std::string_view)> on_comment,
           std::function<bool(std::string_view)> is_list_heading)
      : input_(input), on_comment_(std::move(on_comment)), is_list_heading_(std::move(is_list_heading)) {}

  // Until this is called, a word that ends with a semicolon is taken for a sign of lp_solve's format.
  void allow_semicolons() { allows_semicolons_ = true; }
  // Only the arguments of general constraints have commas between them.
  void allow_commas(bool allows) { allows_commas_ = allows; }

  // Goes on to the next line if need be.
  const LpToken& current() {
    if (next_ == tokens_.size()) read_line();
    return tokens_[next_];
  }
  void skip(std::size_t count = 1) { next_ += count; }
  // Skips the current token if it is of this kind.
  bool take(LpToken::Kind kind) {
    if (current().kind != kind) return false;
    skip();
    return true;
  }

  // These are about the current token's line. The first is the token so many after the current one.
  [[nodiscard]] LpToken ahead(std::size_t count) const {
    return next_ + count < tokens_.size() ? tokens_[next_ + count] : LpToken{LpToken::Kind::end_of_line};
  }
  [[nodiscard]] bool starts_line() const { return next_ == 0; }
  [[nodiscard]] bool is_indented() const { return is_indented_; }

 private:
  void read_line();
  [[nodiscard]] LpToken first_token(std::string_view text);
  [[nodiscard]] std::size_t name_length(std::string_view text);

  TextInput& input_;
  std::function<void(std::string_view)> on_comment_;
  std::function<bool(std::string_view)> is_list_heading_;
  std::optional<NameSet> names_with_signs_;  // Sought when a name first touches a sign.
  bool allows_semicolons_ = false;
  bool allows_commas_ = false;
  std::string line_;  // The tokens refer to it.
  std::vector<LpToken> tokens_;
  std::size_t next_ = 0;
  bool is_indented_ = false;
};

}  // namespace kiln
