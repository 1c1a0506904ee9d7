#pragma once

#include <dlfcn.h>
#include <interfaces/highs_c_api.h>

#include <type_traits>

namespace kiln {

static_assert(std::is_same_v<HighsInt, int>, "Kiln needs a HiGHS with indices of 32 bits");

// HiGHS (Huangfu and Hall, 2018), through its C interface. It is loaded at its first use, and its symbols
// stay private, so another copy in the same process, such as Python's highspy, is left alone.
class HighsLibrary {
 public:
  // Null if it cannot be loaded.
  static const HighsLibrary* instance() {
    static const HighsLibrary library;
    return library.is_complete_ ? &library : nullptr;
  }

 private:
  template <class Function>
  Function* find(const char* name, bool is_needed = true) {
    void* const address = handle_ != nullptr ? dlsym(handle_, name) : nullptr;
    is_complete_ &= address != nullptr || !is_needed;
    return reinterpret_cast<Function*>(address);
  }

  void* handle_ = dlopen(KILN_HIGHS_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  bool is_complete_ = true;

 public:
#define KILN_HIGHS_FUNCTION(name) \
  decltype(Highs_##name)* const name = find<decltype(Highs_##name)>("Highs_" #name)
  KILN_HIGHS_FUNCTION(version);
  KILN_HIGHS_FUNCTION(create);
  KILN_HIGHS_FUNCTION(destroy);
  KILN_HIGHS_FUNCTION(setBoolOptionValue);
  KILN_HIGHS_FUNCTION(setIntOptionValue);
  KILN_HIGHS_FUNCTION(setDoubleOptionValue);
  KILN_HIGHS_FUNCTION(setStringOptionValue);
  KILN_HIGHS_FUNCTION(passMip);
  KILN_HIGHS_FUNCTION(setSolution);
  KILN_HIGHS_FUNCTION(setCallback);
  KILN_HIGHS_FUNCTION(startCallback);
  KILN_HIGHS_FUNCTION(getCallbackDataOutItem);
  KILN_HIGHS_FUNCTION(run);
  KILN_HIGHS_FUNCTION(getModelStatus);
  KILN_HIGHS_FUNCTION(getIntInfoValue);
  KILN_HIGHS_FUNCTION(getDoubleInfoValue);
  KILN_HIGHS_FUNCTION(getSolution);
  KILN_HIGHS_FUNCTION(passLp);
  KILN_HIGHS_FUNCTION(addRows);
  KILN_HIGHS_FUNCTION(deleteRowsByMask);
  KILN_HIGHS_FUNCTION(changeColBounds);
  KILN_HIGHS_FUNCTION(getBasis);
  KILN_HIGHS_FUNCTION(setBasis);
#undef KILN_HIGHS_FUNCTION

  // Older versions take no solutions during a run, and their headers lack these two.
  using SolutionSetter = HighsInt(HighsCallbackDataIn*, HighsInt, const double*);
  SolutionSetter* const setCallbackSolution = find<SolutionSetter>("Highs_setCallbackSolution", false);
  static constexpr HighsInt kUserSolutionCallback = 9;
};

}  // namespace kiln
