#pragma once

#include <optional>

#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/solver.hpp"
#include "formats/files/blocks.hpp"
#include "tools/common/shared_options.hpp"

namespace kiln {

enum class SamplerKind { tabu, anneal, elimination, command, built_in };

struct QbsolvFlags {
  // Set when the flags ask only for this text.
  std::optional<std::string> reply;
  std::vector<std::string> remarks;

  std::string input;
  std::string output;
  std::string start;
  std::string report;
  std::string sol;
  std::string dump;
  std::string checkpoint;
  double checkpoint_interval = 10;
  ReadOptions read;

  std::optional<Energy> target;
  double timeout = kLegacyTimeout;
  int verbosity = 0;
  bool matrix = false;
  std::size_t threads = 0;
  SolverSettings solver;

  SamplerKind sampler = SamplerKind::built_in;
  std::size_t subproblem_size = kDefaultSubproblemSize;  // 0 suits the sampler.
  std::string command;
  double command_timeout = 300;
  EmulatorOptions emulator;
  EmbeddingMethod embedding_method = EmbeddingMethod::automatic;
};

QbsolvFlags parse_qbsolv_flags(const Arguments& arguments);

}  // namespace kiln
