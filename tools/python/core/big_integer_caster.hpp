#pragma once

#include <nanobind/nanobind.h>

#include "tools/frobenius/semigroup/big_integer.hpp"

// Python's int for a BigInt. Long ones travel in hexadecimal, since Python limits the length of decimal text.
template <>
struct nanobind::detail::type_caster<kiln::BigInt> {
  NB_TYPE_CASTER(kiln::BigInt, const_name("int"))
  static constexpr int kHexadecimal = 16;

  bool from_python(handle source, std::uint8_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    const object text = steal(PyNumber_ToBase(source.ptr(), kHexadecimal));
    const char* digits = text.is_valid() ? PyUnicode_AsUTF8AndSize(text.ptr(), nullptr) : nullptr;
    if (digits == nullptr) {
      PyErr_Clear();
      return false;
    }
    try {
      value = kiln::BigInt(digits);
    } catch (const std::exception&) {
      return false;
    }
    return true;
  }

  static handle from_cpp(const kiln::BigInt& number, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {
    if (kiln::fits_word(number)) return PyLong_FromLongLong(kiln::to_word(number));
    try {
      const std::string digits = (number < 0 ? "-" : "") + abs(number).str(0, std::ios_base::hex);
      return PyLong_FromString(digits.c_str(), nullptr, kHexadecimal);
    } catch (const std::exception&) {
      return PyErr_NoMemory();
    }
  }
};
