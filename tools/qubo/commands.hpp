#pragma once

#include "engine/emulator/chains/chains.hpp"
#include "tools/common/command_line.hpp"
#include "tools/flags/shared_options.hpp"

namespace kiln {

// Each returns the exit code.
int run_topology(const Arguments& arguments);
int run_embed(const Arguments& arguments);
int run_sample(const Arguments& arguments);
int run_spectrum(const Arguments& arguments);
int run_convert(const Arguments& arguments);
int run_check(const Arguments& arguments);
int run_explain(const Arguments& arguments);
int run_decode(const Arguments& arguments);
int run_conflict(const Arguments& arguments);

// The flags with which a command names its input and output.
struct CommandFiles {
  std::string input;
  std::string output;
  ReadOptions read;

  void declare_paths(CommandLine& options);
  // Those, and the flags for reading.
  void declare(CommandLine& options);
  // Parses the command line, where a bare argument is the input. False if it only printed the help.
  bool parse(CommandLine& options, const Arguments& arguments);
  // Fails if this and the input are both standard input.
  void check_beside(const std::string& solution_path) const;
  // Both report warnings as they go. The first refuses a model.
  [[nodiscard]] QuboFile load_problem() const;
  [[nodiscard]] QuboOrModelFile load_either() const;
};

struct EmbeddingFlags {
  double seconds = kDefaultEmbeddingSeconds;
  double effort = 1;

  void declare(CommandLine& options, const std::string& time_flag);
  // For the current thread pool. The time begins now.
  [[nodiscard]] EmbeddingSettings settings(std::uint64_t seed, const std::atomic<int>& signal) const;
};

std::string describe_chains(const Embedding& embedding, const Chip& chip);

}  // namespace kiln
