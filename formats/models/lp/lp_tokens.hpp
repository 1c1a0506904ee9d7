#pragma once

#include <functional>
#include <vector>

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
  // `on_comment` sees the text of each comment, after its backslash.
  LpTokens(TextInput& input, std::function<void(std::string_view)> on_comment)
      : input_(input), on_comment_(std::move(on_comment)) {}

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
  [[nodiscard]] LpToken first_token(std::string_view text) const;

  TextInput& input_;
  std::function<void(std::string_view)> on_comment_;
  std::vector<LpToken> tokens_;
  std::size_t next_ = 0;
  bool is_indented_ = false;
};

}  // namespace kiln
