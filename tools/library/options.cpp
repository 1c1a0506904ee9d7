#include <fmt/format.h>

#include "formats/table.hpp"
#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"

namespace kiln {
namespace {

// The flags of a solve by their long names.
class NamedFlags final : public Flags {
 public:
  struct Flag {
    std::string name;
    bool is_switch;
    Setter setter;
  };

  explicit NamedFlags(SolveFlags& flags) {
    flags.declare_classic(*this);
    flags.declare_additions(*this);
    flags.declare_later_sections(*this);
    flags.declare_proofs(*this);
    flags.emulator.declare_device_controls(*this);
    flags.declare_distance(*this);
    // The library always shows the problem's own objective.
    std::erase_if(all, [](const Flag& flag) { return flag.name == "objective"; });
  }

  void add(const std::string& names, const std::string& placeholder, const std::string& /*help*/,
           Setter setter) override {
    all.push_back({names.substr(0, names.find(',')), placeholder.empty(), std::move(setter)});
  }

  std::vector<Flag> all;
};

}  // namespace

Options options_of(SolverSettings settings, const Sampler& sampler, Observer observer, const Stop& stop) {
  Options options;
  Options::Data& data = options.data();
  data.settings = std::move(settings);
  data.sampler = &sampler;
  data.observer = std::move(observer);
  data.stop = stop;
  return options;
}

inline namespace v3 {

Options::Options() : data_(std::make_unique<Data>()) { data_->flags.read.shows_objective = true; }

Options::Options(const Options& other) : data_(std::make_unique<Data>(other.data())) {}

Options& Options::operator=(const Options& other) {
  if (this != &other) *data_ = other.data();
  return *this;
}

Options::~Options() = default;

Options& Options::set(const std::string& name, const std::string& value) {
  // A value that is refused must leave the options as they were.
  SolveFlags changed = data_->flags;
  const NamedFlags flags(changed);
  const auto flag = std::ranges::find(flags.all, name, &NamedFlags::Flag::name);
  if (flag == flags.all.end())
    throw Error("there is no option " + quote(name) + "; Options::names() lists them");
  if (flag->is_switch != value.empty())
    throw Error(name + (flag->is_switch ? " is a switch, and takes no value" : " needs a value"));
  with_public_errors([&] { flag->setter(Value(name, value)); });
  data_->flags = std::move(changed);
  return *this;
}

Options& Options::set(const std::string& name, double value) { return set(name, fmt::format("{}", value)); }

std::vector<std::string> Options::names() {
  SolveFlags unused;
  const NamedFlags flags(unused);
  std::vector<std::string> names;
  names.reserve(flags.all.size());
  for (const NamedFlags::Flag& flag : flags.all) names.push_back(flag.name);
  return names;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): built programs link against this signature.
Options& Options::start_from(ValueList values) { return start_from_reals(point_of(values)); }

Options& Options::start_from_reals(std::vector<double> values) {
  data_->start = std::move(values);
  return *this;
}

Options& Options::on_progress(std::function<void(const Progress&)> function) {
  data_->on_progress = std::move(function);
  return *this;
}

Options& Options::sample_with(WarmSampler sampler) {
  data_->outside_sampler = std::move(sampler);
  return *this;
}

Options& Options::cancel_with(Cancellation cancellation) {
  data_->cancellation = std::move(cancellation);
  return *this;
}

}  // namespace v3
}  // namespace kiln
