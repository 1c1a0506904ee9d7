#include "formats/problems/matrices/npy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "formats/problems/collector.hpp"
#include "formats/problems/serialised/python_literal.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

constexpr std::string_view kNpyMark = "\x93NUMPY";
constexpr std::size_t kLongestNpyHeader = 1 << 16;
constexpr std::size_t kNpyAlignment = 64;

struct CellType {
  bool is_big_endian = false;
  char kind = 0;  // NumPy's: f for floats, i and u for integers, b for truth values.
  std::size_t bytes = 0;
};

std::uint64_t unsigned_of(std::string_view bytes, bool is_big_endian) {
  std::uint64_t value = 0;
  for (std::size_t k = 0; k < bytes.size(); ++k)
    value = value << 8 | static_cast<std::uint8_t>(bytes[is_big_endian ? k : bytes.size() - 1 - k]);
  return value;
}

std::string little_endian(std::uint64_t value, std::size_t bytes) {
  std::string text;
  for (; text.size() < bytes; value >>= 8) text += static_cast<char>(value & 0xff);
  return text;
}

double from_half_precision(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  const double magnitude =
      exponent == 31 ? INFINITY : std::ldexp(exponent > 0 ? 1024 + fraction : 2 * fraction, exponent - 25);
  return bits >> 15 != 0 ? -magnitude : magnitude;
}

Energy cell_value(std::string_view bytes, const CellType& type) {
  const std::uint64_t bits = unsigned_of(bytes, type.is_big_endian);
  if (type.kind == 'f') {
    if (type.bytes == 2) return from_half_precision(bits);
    return type.bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                           : std::bit_cast<double>(bits);
  }
  const bool is_negative = type.kind == 'i' && bits >> (8 * type.bytes - 1) != 0;
  return Energy::from_integer(Int128{bits} - (is_negative ? Int128{1} << (8 * type.bytes) : 0));
}

CellType cell_type(const std::string& descr, const TextInput& input) {
  for (const std::string_view known :
       {"f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"}) {
    if (descr.size() == 3 && descr.ends_with(known))
      return {descr[0] == '>', known[0], static_cast<std::size_t>(known[1] - '0')};
  }
  input.fail_file("the array's type " + quote(descr) +
                  " is not read; save it as floats or integers of up to 64 bits");
}

// The cells' type and the number of rows. Their order does not matter, since a transpose has the same
// energies.
std::pair<CellType, std::size_t> read_description(TextInput& input) {
  const std::string start = input.take(kNpyMark.size() + 2);
  if (!start.starts_with(kNpyMark)) input.fail_file("this is not a .npy file");
  const std::size_t length = unsigned_of(input.take(start[kNpyMark.size()] == 1 ? 2 : 4), false);
  if (length > kLongestNpyHeader) input.fail_file("the header of the array is too long");
  const std::string text = input.take(length);
  PythonScanner scanner(text, input);
  std::string descr;
  PythonScanner::Key shape;
  for (scanner.expect("{"); !scanner.take("}"); scanner.take(",")) {
    const std::string key = scanner.string();
    scanner.expect(":");
    if (key == "descr") {
      descr = scanner.string();
    } else if (key == "shape") {
      shape = scanner.key();
    } else if (scanner.take_name().empty()) {
      scanner.fail("True or False");
    }
  }
  const CellType type = cell_type(descr, input);
  const auto rows = shape.items.size() == 2 && shape.items[0] == shape.items[1] ? parse_count(shape.items[0])
                                                                                : std::nullopt;
  if (!rows)
    input.fail_file("the array is not a square matrix: its shape is " + quote(python_literal(shape.label)));
  return {type, *rows};
}

}  // namespace

bool starts_as_npy(const Preview& preview) { return preview.bytes().starts_with(kNpyMark); }

QuboFile read_npy(const Reading& reading) {
  TextInput& input = reading.input;
  const auto [type, size] = read_description(input);
  Collector collector(reading, Duplicates::sum);
  collector.check_size(size);
  for (Variable i = 0; i < size; ++i) {
    const std::string row = input.take(size * type.bytes);
    for (Variable j = 0; j < size; ++j) {
      const Energy weight = cell_value(std::string_view(row).substr(j * type.bytes, type.bytes), type);
      if (!std::isfinite(weight.value()))
        input.fail_file(fmt::format("the weight between {} and {} is not a finite number", i, j));
      if (weight != 0) collector.add(i, j, weight);
    }
  }
  if (!input.look_ahead(1).empty()) input.fail_file("more data follows the array; save one array in a file");
  return collector.finish(size);
}

void write_npy(const Writing& writing) {
  LineWriter out(writing);
  out.check_dense_size();
  out.leave_out_constants();
  const auto holds_for_all = [&](auto test) {
    return std::all_of(out.terms.begin(), out.terms.end(),
                       [&](const Term& term) { return test(term.weight); });
  };
  const bool is_whole = holds_for_all([](Energy w) { return w.is_integer() && w >= -0x1p63 && w < 0x1p63; });
  if (!is_whole &&
      !holds_for_all([](Energy w) { return std::abs(w.value()) < 0x1p52 || w.remainder() == 0; }))
    throw InputError("a weight has too many digits to write exactly in this format");

  std::string header = fmt::format("{{'descr': '<{0}8', 'fortran_order': False, 'shape': ({1}, {1}), }}",
                                   is_whole ? 'i' : 'f', out.size);
  const std::size_t before = kNpyMark.size() + 4;
  header.resize((before + header.size()) / kNpyAlignment * kNpyAlignment + kNpyAlignment - before - 1, ' ');
  writing.sink(std::string(kNpyMark) + little_endian(1, 2) + little_endian(header.size() + 1, 2) + header +
               "\n");
  out.write_dense_rows([&](Energy weight, bool /*is_last*/) {
    return little_endian(is_whole ? static_cast<std::uint64_t>(weight.to_integer())
                                  : std::bit_cast<std::uint64_t>(weight.value()),
                         8);
  });
}

}  // namespace kiln
