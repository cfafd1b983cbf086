#include "piola/output/run_lock.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <chrono>

namespace piola {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto heartbeat_period = 2s;
/// A holder on another machine that stays silent for this long has ended.
constexpr auto longest_silence = 5 * heartbeat_period;
/// The ranks of a killed mpiexec take a moment to exit.
constexpr auto time_to_exit = 3s;

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }

/// Polls the condition until it holds or the time is up.
bool holds_within(std::chrono::seconds patience, const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(100ms);
  }
  return true;
}

}  // namespace

RunLock::RunLock(const fs::path& folder) : path_(folder / "run.lock") {
  const bool locked = holds_within(time_to_exit, [this] { return try_lock(); });
  const std::string found = file_contents(path_);
  const std::string holder = first_line(found);
  const bool elsewhere = !holder.empty() && holder != host_name();
  if (!locked || (elsewhere && holds_within(longest_silence, [&] { return file_contents(path_) != found; }))) {
    throw output_error(fmt::format("Another run is writing to {}{}. Give this one its own -output_dir.",
                                   folder.string(), elsewhere ? ", from " + holder : ""));
  }
  write_heartbeat(0);
  heartbeat_ = std::thread(&RunLock::beat_until_released, this);
}

RunLock::~RunLock() {
  {
    const std::scoped_lock guard(mutex_);
    released_ = true;
  }
  release_.notify_one();
  heartbeat_.join();
  std::error_code ignored;
  fs::remove(path_, ignored);
}

bool RunLock::try_lock() {
  file_.emplace(path_, O_RDWR | O_CREAT);
  // A holder removes the file as it ends, and a lock on a removed file keeps nobody out.
  return file_->try_lock() && file_->has_its_path();
}

void RunLock::write_heartbeat(int count) {
  file_->write_at(0, fmt::format("{}\nprocess {:<10} heartbeat {:<10}\n", host_name(), getpid(), count));
}

void RunLock::beat_until_released() {
  std::unique_lock guard(mutex_);
  for (int count = 1; !release_.wait_for(guard, heartbeat_period, [this] { return released_; }); ++count) {
    try {
      write_heartbeat(count);
      file_->sync();
    } catch (const Failure&) {
      // The run's own next write reports a disk that has failed.
      continue;
    }
  }
}

}  // namespace piola
