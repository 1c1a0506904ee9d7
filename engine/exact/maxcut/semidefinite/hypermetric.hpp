#pragma once

#include <array>
#include <cstdint>
#include <span>

// The semidefinite relaxation (Goemans and Williamson, 1995) gives each vertex a unit vector in place of a
// side of +1 or -1.
namespace kiln::maxcut {

// An odd number of sides, each taken with a sign, cannot sum to 0. So the same sum of vectors must have a
// length of at least 1. With three members this is a triangle inequality, and with five a pentagonal one.
struct Hypermetric {
  // Larger ones do not repay their cost.
  static constexpr std::size_t kMostMembers = 9;
  // A member is twice its vertex, plus 1 if its sign is negative. A vertex may be in it more than once.
  using Member = std::uint16_t;

  static Member member(std::size_t vertex, bool is_negative) {
    return static_cast<Member>(2 * vertex + (is_negative ? 1 : 0));
  }
  static std::size_t vertex_of(Member member) { return member >> 1; }
  static int sign_of(Member member) { return 1 - 2 * (member & 1); }

  [[nodiscard]] std::span<const Member> members() const { return {slots.data(), size}; }

  std::uint16_t size = 0;
  std::array<Member, kMostMembers> slots{};
  float multiplier = 0;
};

}  // namespace kiln::maxcut
