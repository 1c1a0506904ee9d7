#pragma once

#include <unordered_set>

#include "formats/problems/statements.hpp"
#include "formats/table.hpp"

// What the readers of the several problem formats share.
namespace kiln {

// The fields of a row that hold an entry.
struct EntryColumns {
  static constexpr std::size_t kNoWeight = SIZE_MAX;  // The weight is then 1.

  std::size_t i = 0;
  std::size_t j = 1;
  std::size_t weight = 2;

  [[nodiscard]] bool is_plain() const { return i == 0 && j == 1 && weight == 2; }
  // Past the last of them.
  [[nodiscard]] std::size_t end() const { return (weight == kNoWeight ? j : std::max(j, weight)) + 1; }
};

// Gathers a file's entries, settles repeated ones, and makes the problem.
class Collector {
 public:
  // `rule` is the format's own for an entry that occurs twice.
  Collector(const Reading& reading, Duplicates rule);
  // Also takes what the table's comments state.
  Collector(const Reading& reading, Duplicates rule, Table& table);
  // Drops the entries so far, and keeps the statements.
  void start_over(Duplicates rule);

  // Makes room for as many entries as is safe on a header's word.
  void expect(std::size_t count);
  void add(Variable i, Variable j, Energy weight);
  // For an entry that came before all others.
  void add_first(Variable i, Variable j, Energy weight);
  // Reads `i j weight` from the row; indices count from `base` and are below base + size.
  void add_row(const Table& row, std::size_t size, std::size_t base, const EntryColumns& columns = {});
  // Takes the buffered lines that are just `i j weight` in their simplest form, until there are `most`
  // entries. Several times faster than going through a Table, which deals with everything else.
  void add_plain_lines(std::size_t size, std::size_t base, std::size_t most);
  [[nodiscard]] std::size_t count() const { return count_; }

  [[noreturn]] void fail_cut_short(std::size_t promised) const;

  // The entries without repeats; (i, j) and (j, i) are still apart.
  std::vector<Term>& entries();
  // How many pairs occur in both orders, and the first of them.
  [[nodiscard]] std::size_t mirrored() const { return mirrored_; }
  [[nodiscard]] std::string first_mirrored() const { return describe(first_mirrored_); }
  // For formats that list each pair once. The first fails at a pair in both orders, unless --duplicates adds
  // them, and the second keeps one of the two.
  void refuse_mirror_images();
  void drop_mirror_images();

  // Says that the indices, which were added as they stood, count from this.
  void count_from(std::size_t base);
  // Takes the entries to be over spins, and rewrites them over bits.
  void convert_spins();
  // Fails if the size is past the limit.
  void check_size(std::size_t size) const;
  QuboFile finish(std::size_t size, bool maximise = false);

  Statements stated;
  std::vector<std::string> labels;  // For messages, if the variables have names.

 private:
  void make_room();
  void settle_repeats();
  [[nodiscard]] std::string describe(const Term& term) const;

  const Reading& reading_;
  Duplicates rule_;
  std::vector<Term> terms_;
  std::unordered_set<std::uint64_t> seen_;
  std::size_t base_ = 0;
  std::size_t count_ = 0;
  std::size_t expected_ = 0;
  std::size_t mirrored_ = 0;
  Term first_mirrored_;
  bool settled_ = false;
  bool is_strictly_sorted_ = true;  // Then no entry is repeated or mirrored.
  bool is_over_spins_ = false;
};

}  // namespace kiln
