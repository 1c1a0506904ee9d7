#pragma once

#include <array>
#include <optional>
#include <string>

#include "engine/qubo/qubo.hpp"
#include "tools/frobenius/semigroup/sampled/certificate.hpp"
#include "tools/frobenius/semigroup/sampled/congruence_lattice.hpp"

namespace kiln {

enum class Encoding { carry, paper, lattice };
inline constexpr std::array<std::string_view, 3> kEncodingNames{"carry", "paper", "lattice"};

inline std::string_view name_of(Encoding encoding) { return kEncodingNames[static_cast<int>(encoding)]; }

// Either the least element congruent to `value` modulo `modulus`, or, with modulus 0, a representation of
// `value` itself.
struct Question {
  BigInt value = 0;
  BigInt modulus = 0;
};

// Whether Schur's bound on the Apéry elements is small enough to size an encoding.
bool schur_bound_fits(const Generators& generators, const BigInt& modulus);

// A question as equations over bits. With a large enough penalty, its QUBO's least energy plus the offset
// is the Apéry element; for membership it is 0 exactly when there is a representation.
class Encoded {
 public:
  // `bound` promises that the answer is no larger, which saves bits. Without it a proved one is used.
  // The lattice encoding needs the lattice of the question's modulus.
  Encoded(const Generators& generators, const Question& question, Encoding encoding,
          const std::optional<BigInt>& bound = std::nullopt, const CongruenceLattice* lattice = nullptr);

  [[nodiscard]] std::size_t size() const { return bits_.size(); }
  // Above any value of the answer, so that no violation can pay.
  [[nodiscard]] Integer proved_penalty() const { return question_.modulus == 0 ? 1 : to_word(bound_) + 1; }

  struct Weights {
    Qubo qubo;
    Int128 offset = 0;
  };
  // Throws InputError if a double cannot hold every weight exactly, in an encoding that files can have.
  [[nodiscard]] Weights weights(Integer penalty) const;

  // Whatever the bits, they encode an element of the semigroup.
  [[nodiscard]] Element element(const Bits& bits) const;
  // The sum of the equations' errors; 0 for a feasible sample.
  [[nodiscard]] BigInt violation(const Bits& bits) const;
  // What a variable stands for, such as "adds 4 to x_2".
  [[nodiscard]] std::string meaning(Variable v) const;

 private:
  enum class Role { coefficient, quotient, carry, basis_vector };
  struct Bit {
    Role role;
    std::size_t index;
    BigInt place;
    bool operator==(const Bit&) const = default;
  };
  // constant + the sum of factor * bit, which must be 0.
  struct Equation {
    BigInt constant = 0;
    std::vector<std::pair<Variable, BigInt>> terms;

    [[nodiscard]] std::pair<BigInt, BigInt> range() const;
  };

  // Adds bits whose sums are 0 to `largest`, and returns the first.
  Variable add_number(Role role, std::size_t index, BigInt largest);
  void subtract_number(Equation& equation, Role role, std::size_t index, const BigInt& factor,
                       const BigInt& least, const BigInt& most);
  void encode_as_in_paper();
  void encode_with_carries();
  void encode_in_lattice(const CongruenceLattice& lattice);
  void state_objective();
  void split_into_columns(Equation whole);

  BigVector generators_;
  Question question_;
  Encoding encoding_;
  BigInt bound_ = 0;
  std::vector<Bit> bits_;
  std::vector<Equation> equations_;
  Equation objective_;  // T, which is to be least rather than 0.
};

}  // namespace kiln
